//! The one place where bytes become text: encodings and line ends.

use super::Span;

pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// Reads UTF-8, UTF-16 or UTF-32, with `\n` for every kind of line end. Lines and columns stay as they were.
///
/// Bytes that are none of these become U+FFFD, which is harmless in a comment and which the
/// lexer explains anywhere else.
pub fn decode(bytes: Vec<u8>) -> String {
    let text = characters(bytes);
    if text.contains('\r') { text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16 { is_big_endian: bool },
    Utf32 { is_big_endian: bool },
}

impl Encoding {
    /// The encoding of a file, and the length of its byte-order mark.
    fn of(bytes: &[u8]) -> (Encoding, usize) {
        let zeros_from =
            |start: usize| bytes.iter().take(512).skip(start).step_by(2).filter(|&&byte| byte == 0).count();
        let many = (bytes.len().min(512) / 4).max(1);
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] => (Encoding::Utf32 { is_big_endian: false }, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Encoding::Utf32 { is_big_endian: true }, 4),
            [0xFF, 0xFE, ..] => (Encoding::Utf16 { is_big_endian: false }, 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16 { is_big_endian: true }, 2),
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
            _ if zeros_from(1) > many => (Encoding::Utf16 { is_big_endian: false }, 0),
            _ if zeros_from(0) > many => (Encoding::Utf16 { is_big_endian: true }, 0),
            _ => (Encoding::Utf8, 0),
        }
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 => text.into(),
            Encoding::Utf16 { is_big_endian } => {
                text.encode_utf16().flat_map(if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect()
            }
            Encoding::Utf32 { is_big_endian } => {
                let bytes = if is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
                text.chars().map(u32::from).flat_map(bytes).collect()
            }
        }
    }

    /// How many of `bytes` were read as `prefix`.
    fn length_of(self, prefix: &str, bytes: &[u8]) -> usize {
        let Encoding::Utf8 = self else { return self.encode(prefix).len() };
        let widths = bytes.utf8_chunks().flat_map(|chunk| {
            chunk.valid().chars().map(char::len_utf8).chain(Some(chunk.invalid().len()).filter(|&width| width > 0))
        });
        widths.take(prefix.chars().count()).sum()
    }
}

fn characters(mut bytes: Vec<u8>) -> String {
    let (encoding, mark) = Encoding::of(&bytes);
    bytes.drain(..mark);
    match encoding {
        Encoding::Utf32 { is_big_endian } => {
            utf32(&bytes, if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes })
        }
        Encoding::Utf16 { is_big_endian } => {
            utf16(&bytes, if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes })
        }
        Encoding::Utf8 => {
            String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
        }
    }
}

/// The bytes of a file with `new` in the place of a span of its decoded text. Every other byte stays, and
/// `new` takes the file's encoding and the line end that is nearest to it.
pub fn edit_encoded(bytes: &[u8], span: Span, new: &str) -> Vec<u8> {
    let ((encoding, mark), text) = (Encoding::of(bytes), characters(bytes.to_vec()));
    let line_end = |at: usize| ["\r\r\n", "\r\n", "\r", "\n"].into_iter().find(|end| text[at..].starts_with(end));
    let (mut at, mut decoded, mut ending) = (0, 0, None);
    let [start, end] = [span.start, span.end].map(|offset| {
        while let Some(next) = text[at..].chars().next().filter(|_| decoded < offset as usize) {
            ending = line_end(at).or(ending);
            at += line_end(at).map_or(next.len_utf8(), str::len);
            decoded += next.len_utf8();
        }
        mark + encoding.length_of(&text[..at], &bytes[mark..])
    });
    let ending = text[at..].find(['\r', '\n']).and_then(|ahead| line_end(at + ahead)).or(ending).unwrap_or("\n");
    [&bytes[..start], &encoding.encode(&new.replace('\n', ending)), &bytes[end..]].concat()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let decode = |chunk: &[u8; 4]| char::from_u32(unit(*chunk)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(decode).collect()
}
