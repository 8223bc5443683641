//! The one place where bytes become text: encodings and line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// Reads a file in UTF-8, UTF-16 or UTF-32, with `\n` for every kind of line end.
///
/// Bytes that are none of these become U+FFFD, which is harmless in a comment and which the
/// lexer explains anywhere else.
pub fn read_text(path: &Path) -> io::Result<String> {
    let file = File::open(path)?;
    let expected = file.metadata()?.len().min(MAX_FILE_BYTES);
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let message = format!("it is over the file size limit of {} MiB; split it into modules", MAX_FILE_BYTES >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(decode(bytes))
}

/// The text of some bytes, as [`read_text`] reads it.
pub fn decode(bytes: Vec<u8>) -> String {
    let text = characters(bytes);
    if text.contains('\r') { text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn characters(bytes: Vec<u8>) -> String {
    let zeros_from = |start: usize| bytes.iter().take(512).skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let many = (bytes.len().min(512) / 4).max(1);
    match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        all if zeros_from(1) > many => utf16(all, u16::from_le_bytes),
        all if zeros_from(0) > many => utf16(all, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let decode = |chunk: &[u8; 4]| char::from_u32(unit(*chunk)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(decode).collect()
}

/// Why a file operation failed, without the system's error number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    let mut text = text.split(" (os error").next().unwrap_or(&text).to_owned();
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    text
}
