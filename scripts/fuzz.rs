//! What `scripts/fuzz` links with libFuzzer. `READER` says which reader gets the bytes, and `INPUT` is a scratch file.
#![no_main]

use base64::Engine;
use std::io::Write;
use stokescope::Case;

/// The magic word and the version, which come before a saved run's gzip stream.
const SAVED_HEAD: usize = 20;

/// Any error is fine. A panic, a hang or a huge allocation is a finding.
fn read(bytes: &[u8]) {
    let load = |bytes: &[u8]| {
        let path = std::env::var("INPUT").unwrap();
        // Some file systems wait for the disk when a file is overwritten.
        _ = std::fs::remove_file(&path);
        std::fs::write(&path, bytes).unwrap();
        Case::load(path)
    };
    let text = String::from_utf8_lossy(bytes);
    _ = match std::env::var("READER").unwrap().as_str() {
        "case" => Case::parse(&text),
        "formula" => Case::parse(&format!(
            "[define]\nf = '''{text}'''\n[mesh]\nsize = 1\nrectangle = [[0, 0], [1, 1]]\n\
             [exact]\nvelocity = [0, 0]\npressure = 'f'\n[boundary.top]\nvelocity = ['f', 0]"
        )),
        "gmsh" => load(&[b"$MeshFormat\n", bytes].concat()),
        "link" if text.starts_with('?') => Case::load(format!("https://example.org/{text}")),
        "link" => Case::load(format!("index.html#v1.{}", packed(bytes))),
        _ => {
            let (head, records) = bytes.split_at(SAVED_HEAD.min(bytes.len()));
            load(&[head, &gzip(records)].concat())
        }
    };
}

/// Uncompressed, with a true checksum, so that changes reach the records.
fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut stream = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    stream.write_all(bytes).unwrap();
    stream.finish().unwrap()
}

/// The code of a link that holds this JSON.
fn packed(bytes: &[u8]) -> String {
    let mut stream = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::none());
    stream.write_all(bytes).unwrap();
    base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(stream.finish().unwrap())
}

#[unsafe(no_mangle)]
extern "C" fn LLVMFuzzerTestOneInput(data: *const u8, size: usize) -> i32 {
    // SAFETY: libFuzzer hands over `size` bytes that live until this returns.
    read(unsafe { std::slice::from_raw_parts(data, size) });
    0
}
