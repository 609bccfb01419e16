//! `lumasim profile`.

use crate::Folder;

#[test]
fn every_listed_profile_can_be_shown_and_read_back() {
    let folder = Folder::new();
    let list = folder.json("profile list");
    let names: Vec<_> =
        list["profiles"].as_array().unwrap().iter().map(|p| p["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["discrete", "integrated", "fpga", "esp32-p4", "rga2", "l40", "a100"]);
    for name in names {
        folder.write("copy.toml", folder.stdout(&format!("profile show {name}")));
        assert_eq!(folder.json("profile show copy.toml"), folder.json(&format!("profile show {name}")));
    }
}

#[test]
fn a_changed_value_is_marked_as_the_users() {
    let shown = Folder::new().json("profile show --set copy.active_mw=123");
    let find =
        |key: &str| shown["settings"].as_array().unwrap().iter().find(|s| s["key"] == key).unwrap().clone();
    assert_eq!(find("copy.active_mw")["value"], 123.0);
    assert_eq!(find("copy.active_mw")["source"]["kind"], "user");
    assert_eq!(find("vpblit.active_mw")["source"]["kind"], "published");
}

#[test]
fn mistakes_are_explained() {
    let folder = Folder::new();
    folder.write("bad.toml", "[decoder]\nclock_mhz = 0\n");
    folder.assert_refused("profile show bad.toml", "from 1 to 10000");
    folder.assert_refused("profile show intergrated", "did you mean `integrated`");
    folder.assert_refused("profile show absent.toml", "absent.toml");
    folder.assert_refused("camera clip.mjpeg --set mmu.tlb_entry=4", "did you mean `mmu.tlb_entries`");
}

#[test]
fn an_empty_file_draws_a_warning() {
    let folder = Folder::new();
    for (text, warns) in
        [("", true), ("\u{feff}# Nothing yet.\n[decoder]\n", true), ("extends = 'fpga'", false)]
    {
        folder.write("mine.toml", text);
        let output = folder.command("profile show mine.toml").assert().success().get_output().clone();
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("sets nothing"), warns, "{text}");
    }
}
