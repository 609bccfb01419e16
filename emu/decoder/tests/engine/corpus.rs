//! Public files, against hashes of libjpeg-turbo's samples.

use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::rig::Rig;

fn corpus() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus")
}

/// The name, bytes and hash of each single JPEG with this kind of check.
fn files(check: &str) -> Vec<(String, Vec<u8>, String)> {
    let table = fs::read_to_string(corpus().join("expected.tsv")).unwrap();
    let rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let rows = rows.filter(|row| row[2] == check && row[3] == "1");
    let files: Vec<_> =
        rows.map(|row| (row[0].into(), fs::read(corpus().join(row[0])).unwrap(), row[6].into())).collect();
    assert!(!files.is_empty());
    files
}

#[test]
#[ignore = "needs ../shared"]
fn files_give_their_hashes() {
    for check in ["nv12", "luma"] {
        for (name, jpeg, hash) in files(check) {
            let (width, height) = lumasim_jpeg::parse(&jpeg).unwrap().size();
            let mut decoded = Rig::default().decode(&jpeg);
            if check == "luma" {
                decoded.bytes.truncate((width * height) as usize);
            }
            assert_eq!(format!("{:x}", Sha256::digest(&decoded.bytes)), hash, "{name}");
            assert_eq!(decoded.damaged_mcus, 0, "{name}");
        }
    }
}
