//! The one place where bytes become text: encodings and line ends.

pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// Reads UTF-8, UTF-16 or UTF-32, with `\n` for every kind of line end. Lines and columns stay as they were.
///
/// Bytes that are none of these become U+FFFD, which is harmless in a comment and which the
/// lexer explains anywhere else.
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
