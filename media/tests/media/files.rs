//! Outputs appear whole or not at all, and never over an input.

use std::fs;
use std::io::Write;

use lumasim_media::{AtomicFile, refuse_overwrite};

use crate::rig::frames;

#[test]
fn the_old_file_stays_until_the_commit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    for (commit, wanted) in [(false, "old"), (true, "new")] {
        let mut file = AtomicFile::create(&path).unwrap();
        file.write_all(b"new").and_then(|()| file.flush()).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        if commit {
            file.commit().unwrap()
        } else {
            drop(file)
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), wanted);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

#[test]
fn a_place_that_cannot_be_written_is_named_at_once() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path().join("missing/out"), folder.path().to_owned()] {
        let message = AtomicFile::create(&path).err().unwrap().to_string();
        assert!(message.starts_with(&format!("cannot write {}: ", path.display())), "{message}");
        assert!(!message.contains(".lumasim-"), "{message}");
    }
}

#[test]
fn an_input_is_recognised_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir(at("sub")).unwrap();
    fs::write(at("0007.png"), &frames(1)[0]).unwrap();
    fs::write(at("earlier.y4m"), "an earlier output").unwrap();
    fs::hard_link(at("0007.png"), at("sub/link")).unwrap();
    fs::copy(at("0007.png"), at("sub/copy")).unwrap();
    for input in [at("0007.png"), at("")] {
        for output in ["0007.png", "sub/../0007.png", "sub/link", "%04d.png"] {
            assert!(refuse_overwrite(&at(output), &input).is_err(), "{output}");
        }
        for output in ["new", "sub/copy", "%03d.png", "earlier.y4m"] {
            assert!(refuse_overwrite(&at(output), &input).is_ok(), "{output}");
        }
    }
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::path::Path;

    use lumasim_media::{AtomicFile, refuse_overwrite};

    #[test]
    fn permissions_are_the_usual_ones_or_the_old_files() {
        let folder = tempfile::tempdir().unwrap();
        let (usual, ours) = (folder.path().join("usual"), folder.path().join("ours"));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&usual, "").unwrap();
        AtomicFile::write(&ours, b"").unwrap();
        assert_eq!(mode(&ours), mode(&usual));
        fs::set_permissions(&ours, Permissions::from_mode(0o604)).unwrap();
        AtomicFile::write(&ours, b"").unwrap();
        assert_eq!(mode(&ours), 0o604);
    }

    #[test]
    fn a_symbolic_link_is_followed() {
        let folder = tempfile::tempdir().unwrap();
        let (link, target) = (folder.path().join("link"), folder.path().join("target"));
        symlink("target", &link).unwrap();
        AtomicFile::write(&link, b"bytes").unwrap();
        assert!(link.is_symlink() && fs::read(&target).unwrap() == b"bytes");
        assert!(refuse_overwrite(&link, &target).is_err() && refuse_overwrite(&target, &link).is_err());
    }

    #[test]
    fn a_named_pipe_is_written_and_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
        refuse_overwrite(&path, Path::new("Cargo.toml")).unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| AtomicFile::write(&path, b"bytes").unwrap());
            assert_eq!(fs::read(&path).unwrap(), b"bytes");
        });
        std::thread::scope(|scope| {
            scope.spawn(|| drop(fs::File::open(&path)));
            assert!(AtomicFile::write(&path, &vec![0; 4 << 20]).unwrap_err().is_closed_pipe());
        });
        assert!(fs::metadata(&path).unwrap().file_type().is_fifo());
    }
}
