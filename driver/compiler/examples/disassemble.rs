//! Prints the machine code of a shader: `cargo run -p lumasim-compiler --example disassemble SHADER`.

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;
use std::{env, fs};

use lumasim_isa::shader::Program;

fn disassemble() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).ok_or("usage: disassemble SHADER")?;
    let compiled = lumasim_compiler::compile(&fs::read(path)?)?;
    Ok(write!(io::stdout(), "{}", Program::decode(&compiled.code)?)?)
}

fn main() -> ExitCode {
    disassemble()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::from(2), |()| ExitCode::SUCCESS)
}
