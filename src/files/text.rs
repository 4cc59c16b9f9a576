//! Text as people's editors save it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::UnicodeNormalization;

/// The text of a file in UTF-16 or UTF-32, with or without a byte-order mark.
pub(crate) fn decode_wide(bytes: &[u8]) -> Option<String> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| char::from_u32(unit(bytes)).unwrap_or('\u{fffd}'))
            .collect()
    };
    Some(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => UTF_16LE.decode(bytes).0.into_owned(),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => UTF_16BE.decode(bytes).0.into_owned(),
        _ => return None,
    })
}

/// UTF-8 if the bytes are that, else the likeliest code page.
pub(crate) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // Short texts say little, so lean towards Western Europe, where most such files come from.
    let western = detector.guess(Some(b"de"), Utf8Detection::Deny);
    let free = detector.guess(None, Utf8Detection::Deny);
    let in_words = bytes
        .windows(3)
        .any(|three| three.iter().all(|byte| !byte.is_ascii()));
    if in_words {
        free
    } else if western.is_single_byte() {
        encoding_rs::WINDOWS_1252
    } else {
        western
    }
}

/// The text with plain line ends, and the code page if one had to be guessed.
pub(crate) fn decode(bytes: &[u8]) -> (String, Option<&'static str>) {
    let (text, guessed) = match decode_wide(bytes) {
        Some(text) => (text, None),
        None => {
            let (text, encoding, _) = encoding_of(bytes).decode(bytes);
            (
                text.into_owned(),
                (encoding != UTF_8).then(|| encoding.name()),
            )
        }
    };
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\0', '\u{1a}']);
    (
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n"),
        guessed,
    )
}

/// Undoes what word processors and web pages do to the signs of TOML. Strings and comments stay as they are.
pub(crate) fn plain_signs(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let closing = ["\"\"\"", "'''", "\"", "'"]
            .into_iter()
            .find(|quote| rest.starts_with(quote));
        let length = match (c, closing) {
            (_, Some(quote)) => quoted_length(rest, quote),
            ('#', _) => rest.find('\n').unwrap_or(rest.len()),
            _ => c.len_utf8(),
        };
        let curly = match c {
            // An apostrophe does not end these.
            '“' | '”' | '„' => rest[length..].find(['“', '”', '"', '\n']),
            '‘' | '’' => rest[length..].find(['“', '”', '‘', '’', '"', '\n']),
            _ => None,
        };
        match (c, curly) {
            (_, Some(inside)) if !rest[length + inside..].starts_with('\n') => {
                plain.extend(["\"", &rest[length..length + inside], "\""]);
                let mut after = rest[length + inside..].chars();
                after.next();
                rest = after.as_str();
                continue;
            }
            ('−' | '–' | '‐' | '‑', _) => plain.push('-'),
            ('\u{feff}' | '\u{200b}', _) => {}
            _ if c.is_whitespace() && !c.is_ascii() => plain.push(' '),
            _ => plain.push_str(&rest[..length]),
        }
        rest = &rest[length..];
    }
    plain
}

/// The bytes of the string that `text` starts with, quotes included.
fn quoted_length(text: &str, quote: &str) -> usize {
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((at, c)) = characters.next() {
        match c {
            '\\' if quote.starts_with('"') => _ = characters.next(),
            '\n' if quote.len() == 1 => return at,
            _ if text[at..].starts_with(quote) => return at + quote.len(),
            _ => {}
        }
    }
    text.len()
}

/// Equal for names that differ only in letter case, outer spaces or the way accents are composed.
pub(crate) fn fold(name: &str) -> String {
    name.trim()
        .nfkc()
        .collect::<String>()
        .to_uppercase()
        .to_lowercase()
}

/// Text that is safe to print in a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() && c != '\n' { ' ' } else { c })
        .collect()
}
