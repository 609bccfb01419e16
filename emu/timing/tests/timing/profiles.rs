//! Reading, writing and refusing profiles.

use std::collections::HashSet;

use lumasim_isa::Swizzle;
use lumasim_timing::{Profile, ProfileError, SettingValue, Source};

use crate::workload::profile;

const USER: &str = "# Süße Variante\nextends = \"integrated\"\n\n[decoder]\nclock_mhz = 333.25\n";

fn load(bytes: &[u8]) -> Result<Profile, ProfileError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    std::fs::write(&path, bytes).unwrap();
    Profile::load(path)
}

fn refusal(key: &str, value: &str) -> String {
    Profile::default().set(key, value).unwrap_err().to_string()
}

#[test]
fn every_built_in_value_has_a_source() {
    for name in Profile::BUILTIN_NAMES {
        for setting in Profile::load(name).unwrap().settings() {
            let explained = match &setting.source {
                Source::Published(note) | Source::Fitted(note) => !note.is_empty(),
                source => matches!(source, Source::Assumed(_)),
            };
            assert!(explained, "{name}: {setting:?}");
        }
    }
}

#[test]
fn toml_keeps_everything() {
    let mut changed = profile("fpga link.gb_per_s=0.30000000000000004 mmu.scatter_pages=true");
    changed
        .set_with_source("cpu.wake_us", "1e-7", Source::Fitted("a \"table\": C:\\new\n.tsv".into()))
        .unwrap();
    for text in [changed.to_toml(), changed.to_commented_toml()] {
        assert_eq!(Profile::from_toml(&text).unwrap(), changed);
    }
}

/// Traces hold such text, so the file is never edited.
#[test]
fn a_profile_stored_in_format_1_still_loads() {
    let stored = include_str!("format-1.toml");
    let written = Profile::from_toml(stored).unwrap().to_toml();
    let written: HashSet<&str> = written.lines().collect();
    assert_eq!(stored.lines().find(|line| !written.contains(line)), None);
}

#[test]
fn a_file_extends_a_built_in_profile() {
    let mine = load(USER.as_bytes()).unwrap();
    let clock = mine.get("decoder.clock_mhz").unwrap();
    assert_eq!((clock.value, clock.source), (SettingValue::Number(333.25), Source::User(String::new())));
    assert_eq!((mine.name(), mine.caps().l1_bytes), ("mine", 0));
    assert_eq!(mine.get("l0.cl").unwrap(), profile("integrated").get("l0.cl").unwrap());
}

#[test]
fn files_load_as_windows_saves_them() {
    let (plain, windows) = (load(USER.as_bytes()).unwrap(), USER.replace('\n', "\r\n"));
    let marked = format!("\u{feff}{windows}");
    let mut forms = vec![marked.clone().into_bytes(), windows.chars().map(|c| c as u8).collect()];
    for text in [&windows, &marked] {
        forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    for form in forms {
        assert_eq!(load(&form).unwrap(), plain);
    }
}

#[test]
fn unknown_keys_get_a_suggestion() {
    let cases = [
        ("decoder.clock_mzh", "decoder.clock_mhz"),
        ("vpblit.clock", "vpblit.clock_mhz"),
        ("tlb_entries", "mmu.tlb_entries"),
        ("Copy.Active_mW", "copy.active_mw"),
    ];
    for (typed, meant) in cases {
        assert!(refusal(typed, "1").contains(&format!("did you mean `{meant}`")), "{}", refusal(typed, "1"));
    }
    assert!(!refusal("zzz", "1").contains("did you mean"));
    assert!(load(b"extend = 'fpga'").unwrap_err().to_string().contains("did you mean `extends`"));
    assert!(Profile::load("discreet").unwrap_err().to_string().contains("did you mean `discrete`"));
}

#[test]
fn bad_values_get_their_range() {
    for value in ["0", "-5", "1e9", "NaN", "inf", "fast", ""] {
        assert!(refusal("decoder.clock_mhz", value).contains("from 1 to 10000"), "{value}");
    }
    assert!(refusal("mmu.tlb_entries", "2.5").contains("whole number from 1 to 65536"));
    assert!(refusal("l0.channels", "3").contains("power of two"));
    assert!(refusal("decoder.row_major_rows", "16").contains("[0, 4, 8]"));
    assert!(refusal("copy.voltage_points", "400:0.8 200:0.7").contains("rising"));
    assert!(refusal("layouts.first_swizzle", "xxxxyyyy").contains("ending in xxxx"));
}

#[test]
fn bad_files_name_their_fault() {
    let message = |bytes: &[u8]| load(bytes).unwrap_err().to_string();
    assert!(message(b"\n[decoder\n").contains("line 2"));
    assert!(message(b"name = 'S\xfc\xdf'").contains("UTF-8"));
    assert!(message(b"format = 2").contains("upgrade"));
    assert!(message(b"extends = 'other'").contains("discrete, integrated, fpga"));
    assert!(message(b"[mmu]\ntlb_entries = [1]").contains("mine.toml"));
    assert!(matches!(load(&[0xff, 0xd8, 0xff, 0xe0, 0, 16]), Err(ProfileError::Read { .. })));
}

#[test]
fn caps_follow_their_keys() {
    let caps = Profile::default().caps();
    assert_eq!((caps.decoder.row_major_rows, caps.private_layouts.len()), (Some(4), 2));
    assert_eq!(caps.private_layouts[0].swizzle, Swizzle::NATIVE);
    assert_eq!(profile("fpga").caps().decoder.row_major_rows, Some(8));
    let old =
        profile("discrete driver.ddi_version=117 decoder.row_major_rows=0 layouts.private_count=0").caps();
    assert_eq!((old.ddi_version, old.decoder.row_major_rows, old.private_layouts.len()), (117, None, 0));
    assert_eq!(profile("discrete decoder.clock_mhz=5 mmu.tlb_entries=1").caps(), caps);
}

#[test]
fn a_preset_replaces_the_keys_beneath_it_and_not_those_beside_it() {
    let cl_and_cwl =
        |profile: &Profile| ["l1.cl", "l1.cwl"].map(|key| profile.get(key).unwrap().value.to_string());
    for spec in ["discrete l1.cl=30 l1.preset=lpddr4", "discrete l1.preset=LPDDR4 l1.cl=30"] {
        assert_eq!(cl_and_cwl(&profile(spec)), ["30", "14"]);
    }
    let mut file = load(b"[l1]\ncl = 30\npreset = 'lpddr4'").unwrap();
    assert_eq!(cl_and_cwl(&file), ["30", "14"]);
    assert_eq!(Profile::from_toml(&file.to_toml()).unwrap(), file);
    file.set("l1.preset", "gddr6").unwrap();
    assert_eq!(cl_and_cwl(&file), ["24", "16"]);
    assert_eq!(file.get("l0.t_ck_ns").unwrap().value, SettingValue::Number(0.63));
    assert!(refusal("l0.preset", "hbm").contains("ddr4, lpddr4, gddr6"));
}

#[test]
fn a_preset_leaves_no_dram_key_as_it_was() {
    let kept = profile("discrete l0.preset=gddr6").settings().into_iter().zip(Profile::default().settings());
    let kept = kept.filter(|(new, old)| new.key.starts_with("l0.") && new == old).map(|(new, _)| new.key);
    assert!(kept.eq(["l0.bytes", "l0.page_bytes", "l0.interleave_bytes", "l0.controller_ns"]));
}
