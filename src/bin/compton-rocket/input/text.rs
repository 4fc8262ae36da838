//! From a file to text, in whatever encoding it was saved.

use std::io::Read;
use std::path::Path;

use crate::failure::{Result, refuse};

/// Reads a file of at most `megabytes`.
pub fn read(path: &Path, megabytes: u64) -> Result<String> {
    let (file, limit) = (std::fs::File::open(path)?, megabytes * 1_000_000);
    let (mut size, mut bytes) = (file.metadata()?.len(), Vec::new());
    if size <= limit {
        // A pipe or a device does not know its size.
        size = file.take(limit + 1).read_to_end(&mut bytes)? as u64;
    }
    if size > limit {
        refuse!("the file is larger than the limit of {megabytes} MB");
    }
    decode(bytes)
}

/// UTF-8, UTF-16, or failing those Latin-1, which leaves the digits of any code page intact. Every
/// kind of line ending becomes `\n`.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    let zeros = |parity: usize| {
        bytes.iter().take(200).skip(parity).step_by(2).filter(|&&byte| byte == 0).count()
    };
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    let many = bytes.len().min(200) / 4;
    let text = if bytes.starts_with(b"\xff\xfe") || zeros(1) > many {
        wide(u16::from_le_bytes)
    } else if bytes.starts_with(b"\xfe\xff") || zeros(0) > many {
        wide(u16::from_be_bytes)
    } else {
        String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            bytes
                .strip_prefix("\u{feff}".as_bytes())
                .unwrap_or(bytes)
                .iter()
                .map(|&byte| char::from(byte))
                .collect()
        })
    };
    if text.contains('\0') {
        refuse!("this is not a text file; save it as plain text or CSV, in UTF-8");
    }
    if !text.contains(['\r', '\u{feff}', '\u{1a}']) {
        return Ok(text);
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{1a}'], ""))
}
