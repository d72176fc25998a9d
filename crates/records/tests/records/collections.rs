//! Several files at once: dropped together, in a folder, or in a zip archive.

use std::io::Write;

use flate2::{Compression, write::DeflateEncoder};
use latido_records::{
    Channel, Error, MemoryFiles, Recording, open, read_annotations, recordings_in, write,
};
use rawzip::{CompressionMethod, ZipArchiveWriter};

use crate::common::open_bytes;

type Contents = Vec<(String, Vec<u8>)>;

fn strip(mv: f32) -> Recording {
    Recording::new(vec![Channel::from_millivolts("II", 250.0, &[mv; 50_000])])
}

fn in_folder(folder: &str, name: &str, mv: f32) -> Contents {
    write(&strip(mv), name)
        .unwrap()
        .into_iter()
        .map(|(name, bytes)| (format!("{folder}{name}"), bytes))
        .collect()
}

fn zip(contents: &Contents) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = ZipArchiveWriter::new(&mut bytes);
    for (name, content) in contents {
        let (mut entry, config) = archive
            .new_file(name.as_str())
            .compression_method(CompressionMethod::DEFLATE)
            .start()
            .unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, Compression::none()));
        writer.write_all(content).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

#[test]
fn an_archive_of_one_record_opens_whatever_else_it_holds() {
    let mut contents = in_folder("ward/", "r.hea", 1.0);
    contents.push(("__MACOSX/ward/._r.hea".into(), contents[0].1.clone()));
    contents.push(("RECORDS".into(), "100\n101\n102\n".repeat(16).into()));
    contents.push(("ward/r.atr".into(), vec![250, 4, 0, 0]));
    let files = MemoryFiles::from_iter([("a.zip", zip(&contents))]);
    assert_eq!(open("a.zip", &files), Ok(strip(1.0)));
    assert_eq!(read_annotations("a.zip", "atr", &files).unwrap()[0].t_s, 1.0);
}

#[test]
fn records_of_one_name_keep_to_their_own_folders() {
    let contents = [in_folder("ann/", "r.hea", 1.0), in_folder("bob/", "r.hea", 2.0)].concat();
    let files = MemoryFiles::from_iter([("a.zip", zip(&contents))]);
    let names = vec!["a.zip/ann/r.hea".to_owned(), "a.zip/bob/r.hea".to_owned()];
    assert_eq!(open(&names[1], &files), Ok(strip(2.0)));
    assert_eq!(
        open("a.zip", &files),
        Err(Error::SeveralRecordings { file: "a.zip".into(), names })
    );
}

#[test]
fn a_drop_lists_each_recording_once() {
    let mut contents = ["r.hea", "b.edf", "c.csv"].map(|name| in_folder("", name, 1.0)).concat();
    contents.push(("whole.hea".into(), "whole/2 1 250\nr 50000\nr 50000".into()));
    contents.push(("d.zip".into(), zip(&in_folder("", "e.edf", 1.0))));
    assert_eq!(
        recordings_in(&MemoryFiles::from_iter(contents)),
        ["b.edf", "c.csv", "d.zip/e.edf", "whole.hea"]
    );
}

#[test]
fn a_signal_file_leads_to_its_header_or_names_it() {
    let mut contents = in_folder("", "r.hea", 1.0);
    assert_eq!(open("r.dat", &MemoryFiles::from_iter(contents.clone())), Ok(strip(1.0)));
    contents.remove(0);
    let missing = Error::MissingCompanion { file: "r.hea".into(), needed_by: "r.dat".into() };
    assert_eq!(open("r.dat", &MemoryFiles::from_iter(contents)), Err(missing));
}

#[test]
fn a_damaged_archive_is_an_error() {
    let mut bytes = zip(&in_folder("", "r.edf", 1.0));
    assert!(matches!(open_bytes(&bytes[..60_000]), Err(Error::Damaged { .. })));
    bytes[60_000] ^= 1;
    assert!(open_bytes(bytes).unwrap_err().to_string().contains("checksum"));
}

#[test]
fn a_workbook_is_told_from_an_archive() {
    let workbook = zip(&vec![("xl/workbook.xml".into(), vec![])]);
    assert_eq!(open_bytes(workbook), Err(Error::Spreadsheet { file: "file".into() }));
}
