//! Files that earlier releases stored must open in every later one. Never remake these fixtures:
//! a new format version gets new ones beside them.

use crate::common::Folder;

const COUNTS: &str = "process 1: 20 graphs\nprocess 2: 2 graphs\nprocess 3: 5649 graphs\n";
/// The CRC-32 of the `.grf` of `stored.prc` in search order 1.
const CHECKSUM: u32 = 0x7a6c_8d80;

fn with_fixtures() -> Folder {
    let folder = Folder::new();
    for entry in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/fixtures")).unwrap()
    {
        let entry = entry.unwrap();
        folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

#[test]
fn parts_of_format_1_merge_alone_and_with_new_ones() {
    let folder = with_fixtures();
    folder.run("grc stored.prc --shard 2/2 -o new.part");
    for second in ["format-1.2.part", "new.part"] {
        assert_eq!(folder.run(&format!("grc merge format-1.1.part {second}")), COUNTS);
        assert_eq!(crc32fast::hash(&folder.bytes("out.grf")), CHECKSUM);
    }
}

#[test]
fn a_checkpoint_of_format_1_resumes() {
    let folder = with_fixtures();
    let output = folder.output("grc stored.prc -o format-1.grf.zst --resume");
    assert!(String::from_utf8_lossy(&output.stderr).contains("after 2326 graphs of process 3"));
    assert_eq!(String::from_utf8_lossy(&output.stdout), COUNTS);
    assert_eq!(
        crc32fast::hash(&zstd::decode_all(&folder.bytes("format-1.grf.zst")[..]).unwrap()),
        CHECKSUM
    );
}
