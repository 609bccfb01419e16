//! Has a C++ compiler compare what a library declares with the system's headers. Only tests use it.

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::io::Write as _;
use std::process::{Command, Output, Stdio};

use crate::{Guid, Layout, Vtable};

/// The macros and templates that the facts are written with.
const TOOLS: &str = include_str!("audit.hpp");

/// All that a library declares.
#[derive(Debug, Default)]
pub struct Declarations {
    /// Its structures.
    pub layouts: Vec<Layout>,
    /// Its constants.
    pub numbers: Vec<(&'static str, u32)>,
    /// Its GUIDs, apart from those of interfaces.
    pub guids: Vec<(&'static str, Guid)>,
    /// Its classes' vtables.
    pub vtables: Vec<&'static Vtable>,
}

/// Headers to compare with.
#[derive(Debug)]
pub struct Headers<'a> {
    /// The compiler and its options.
    pub compiler: &'a [&'a str],
    /// The lines that include them. With `CINTERFACE` defined they must give C's vtables, if they have any.
    pub includes: &'a str,
}

/// What came of a comparison.
#[derive(Debug)]
pub struct Findings {
    /// How many facts were compared.
    pub compared: usize,
    /// The declarations that the headers do not have.
    pub absent: BTreeSet<String>,
    /// The compiler's complaints: none if all agree.
    pub differences: String,
}

impl Headers<'_> {
    fn compile(&self, options: &[&str], source: &str) -> Output {
        let mut compiler = Command::new(self.compiler[0]);
        compiler.args(&self.compiler[1..]).args(["-std=c++17", "-w", "-xc++", "-"]).args(options);
        let child = compiler.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = child.unwrap_or_else(|error| panic!("cannot run {}: {error}", self.compiler[0]));
        let (mut input, source) = (child.stdin.take().expect("it is piped"), format!("{TOOLS}\n{source}"));
        std::thread::spawn(move || input.write_all(source.as_bytes()));
        child.wait_with_output().expect("the compiler was started")
    }

    /// Compares everything that both sides have.
    pub fn compare(&self, ours: &Declarations) -> Findings {
        let expanded = self.compile(&["-E", "-dD"], self.includes);
        assert!(expanded.status.success(), "{}", String::from_utf8_lossy(&expanded.stderr));
        let text = String::from_utf8_lossy(&expanded.stdout);
        let words: BTreeSet<_> = text.split(|c: char| c != '_' && !c.is_ascii_alphanumeric()).collect();
        let as_classes = self.compile(&["-E", "-P"], &format!("#undef CINTERFACE\n{}", self.includes));
        let squeezed: String = String::from_utf8_lossy(&as_classes.stdout).split_whitespace().collect();
        let mut absent = BTreeSet::new();
        let mut has = |name: &str| {
            let known = name.split("::").all(|word| words.contains(word));
            absent.extend((!known).then(|| name.to_owned()));
            known
        };

        let mut facts = BTreeSet::new();
        for Layout { name, size, fields } in ours.layouts.iter().filter(|layout| has(layout.name)) {
            facts.insert(format!("sizeof({name}) == {size}"));
            for (field, offset, size) in fields {
                facts.insert(format!(
                    "offsetof({name}, {field}) == {offset} && sizeof({name}::{field}) == {size}"
                ));
            }
        }
        for (name, value) in ours.numbers.iter().filter(|number| has(number.0)) {
            facts.insert(format!("unsigned({name}) == {value}u"));
        }
        let interfaces = ours.vtables.iter().flat_map(|vtable| &vtable.interfaces[1..]);
        let iids = interfaces.map(|(name, iid)| (format!("IID_{name}"), *iid));
        for (name, guid) in iids.chain(ours.guids.iter().map(|&(name, guid)| (name.to_owned(), guid))) {
            // A few interfaces have their IID only in an annotation.
            let interface = name.trim_start_matches("IID_");
            if let Some((before, _)) = squeezed
                .split_once(&format!("\")]]{interface}:"))
                .filter(|_| !squeezed.contains(&format!("{name}={{")))
            {
                let digits = before.rsplit('"').next().unwrap_or_default().replace('-', "");
                facts.insert(format!("same_text(\"{digits}\", \"{:032x}\") && \"{name}\"", guid.digits()));
            } else if has(&name) {
                let (high, low) = ((guid.digits() >> 64) as u64, guid.digits() as u64);
                facts.insert(format!("is_guid({name}, {high:#x}ull, {low:#x}ull)"));
            }
        }
        for vtable in &ours.vtables {
            for (slot, (call, signature)) in vtable.methods.iter().enumerate().skip(3) {
                let (interface, method) = call.split_once("::").expect("the macro joins them so");
                if has(interface) {
                    let table = format!("{interface}Vtbl");
                    let c = words.contains(table.as_str());
                    facts.insert(match c {
                        true => format!("C_SLOT({table}, {method}, {slot}, \"{signature}\")"),
                        false => format!("CPP_SLOT({interface}, {method}, {slot}, \"{signature}\")"),
                    });
                    let last = vtable
                        .methods
                        .get(slot + 1)
                        .is_none_or(|next| !next.0.starts_with(&call[..interface.len() + 2]));
                    if c && last {
                        facts.insert(format!("sizeof({table}) == {} * sizeof(void *)", slot + 1));
                    }
                }
            }
        }

        let mut source = self.includes.to_owned();
        for (index, fact) in facts.iter().enumerate() {
            let _ = write!(source, "\nFACT({index}, {fact})");
        }
        let compiled = self.compile(&["-O1", "-S", "-o", "-"], &source);
        let errors = String::from_utf8_lossy(&compiled.stderr);
        let differences: Vec<_> = errors.lines().filter(|line| line.contains("error")).collect();
        assert_eq!(compiled.status.success(), differences.is_empty(), "{errors}");
        Findings { compared: facts.len(), absent, differences: differences.join("\n") }
    }
}
