//! The temporary prefix, with a script in Wine's place. `.ci/check-d3d12` runs the real one.

use std::fs;

use crate::rig::{folder, stderr};

#[test]
fn a_windows_program_gets_our_dlls_and_the_users_prefix_keeps_its_own() {
    let folder = folder();
    fs::create_dir_all(folder.path("prefix/drive_c/windows/system32")).unwrap();
    fs::create_dir(folder.path("prefix/dosdevices")).unwrap();
    for name in ["system.reg", "drive_c/windows/system32/d3d12.dll", "drive_c/windows/system32/user32.dll"] {
        folder.write(&format!("prefix/{name}"), "wine's ");
    }
    folder.script("wineserver", "");
    folder.script(
        "wine",
        "echo \"$* $WINEDLLOVERRIDES\"; cd \"$WINEPREFIX/dosdevices/c:\"; echo result >out.txt
         cat windows/system32/d3d12.dll windows/system32/user32.dll",
    );
    folder.write("App.EXE", "");
    let run = || {
        let mut command = folder.run("-- ./App.EXE 1");
        command.env("WINE", folder.path("wine")).env("WINEPREFIX", folder.path("prefix"));
        command.env("WINEDLLOVERRIDES", "d3d11=b").assert()
    };
    assert!(stderr(run().code(2).get_output()).contains("no d3d12.dll"));

    folder.write("lib/d3d12.dll", "ours ");
    folder.write("lib/dxgi.dll", "");
    run().success().stdout("./App.EXE 1 d3d11=b;d3d12,dxgi,dxcore=n\nours wine's ");
    assert_eq!(folder.read("prefix/drive_c/windows/system32/d3d12.dll"), b"wine's ");
    assert_eq!(folder.read("prefix/drive_c/out.txt"), b"result\n");
    assert!(!folder.path("prefix/drive_c/windows/system32/dxgi.dll").exists());
}
