//! Numbers and lines from a Gmsh file, whether it is text or binary.

use crate::error::{Result, refuse};

/// How much of a wrong word an error quotes.
const QUOTED_BYTES: usize = 30;

#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    /// The bytes of a count or a tag in version 4.
    pub size_bytes: usize,
}

pub(super) struct Scanner<'a> {
    name: &'a str,
    bytes: &'a [u8],
    at: usize,
    pub section: &'a str,
    pub binary: Option<Binary>,
}

impl<'a> Scanner<'a> {
    pub fn new(name: &'a str, bytes: &'a [u8]) -> Self {
        Self {
            name,
            bytes,
            at: 0,
            section: "",
            binary: None,
        }
    }

    pub fn fail<T>(&self, cause: impl std::fmt::Display) -> Result<T> {
        let count = |end: u8| {
            self.bytes[..self.at]
                .iter()
                .filter(|&&byte| byte == end)
                .count()
        };
        match self.binary {
            Some(_) => refuse!("{}, byte {}: {cause}", self.name, self.at),
            None => refuse!(
                "{}, line {}: {cause}",
                self.name,
                count(b'\n').max(count(b'\r')) + 1
            ),
        }
    }

    pub fn cut_short<T>(&self) -> Result<T> {
        self.fail(format!(
            "the file is cut short: it ends inside ${}",
            self.section
        ))
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.at..];
        let length = rest
            .iter()
            .position(|&byte| !wanted(byte))
            .unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Empty at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte <= b' ');
        self.take_while(|byte| byte > b' ')
    }

    /// The rest of the line. Binary data start right after it.
    pub fn line(&mut self) -> &'a [u8] {
        let line = self.take_while(|byte| byte != b'\n' && byte != b'\r');
        for end in [b'\r', b'\n'] {
            self.at += usize::from(self.bytes.get(self.at) == Some(&end));
        }
        line.trim_ascii()
    }

    /// Moves past the end of a section that is of no use here.
    pub fn skip_section(&mut self) -> Result<()> {
        let end = format!("$End{}", self.section);
        loop {
            self.take_while(|byte| byte != b'$');
            match &self.bytes[self.at..] {
                [] => return self.cut_short(),
                rest if rest.starts_with(end.as_bytes()) => return Ok(_ = self.word()),
                _ => self.at += 1,
            }
        }
    }

    pub fn end_section(&mut self) -> Result<()> {
        let word = self.word();
        let end = format!("$End{}", self.section);
        match word {
            _ if word == end.as_bytes() => Ok(()),
            _ if self.at == self.bytes.len() => self.cut_short(),
            _ => self.fail(format!(
                "${} holds more than its count says, or {end} is missing",
                self.section
            )),
        }
    }

    /// A number written out, as some are even in a binary file.
    pub fn written<T: std::str::FromStr>(&mut self) -> Result<T> {
        let word = self.word();
        match std::str::from_utf8(word)
            .ok()
            .and_then(|word| word.parse().ok())
        {
            Some(number) => Ok(number),
            None if self.at == self.bytes.len() && !word.starts_with(b"$") => self.cut_short(),
            None if word.starts_with(b"$") => {
                self.fail(format!("${} holds less than its count says", self.section))
            }
            None => self.fail(format!(
                "`{}` is not the number expected",
                String::from_utf8_lossy(&word[..word.len().min(QUOTED_BYTES)])
            )),
        }
    }

    fn raw(&mut self, length: usize, binary: Binary) -> Result<u64> {
        let Some(bytes) = self.bytes.get(self.at..self.at + length) else {
            return self.cut_short();
        };
        self.at += length;
        let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        Ok(if binary.big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rev().fold(0, push)
        })
    }

    pub fn int(&mut self) -> Result<i64> {
        match self.binary {
            Some(binary) => Ok((self.raw(4, binary)? as i32).into()),
            None => self.written(),
        }
    }

    pub fn size(&mut self) -> Result<u64> {
        match self.binary {
            Some(binary) => self.raw(binary.size_bytes, binary),
            None => self.written(),
        }
    }

    pub fn real(&mut self) -> Result<f64> {
        match self.binary {
            Some(binary) => self.raw(8, binary).map(f64::from_bits),
            None => self.written(),
        }
    }

    /// Reads `count` items. A false count runs into the end of the file before it can use up memory.
    pub fn many<T>(&mut self, count: u64, read: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    /// A count, then that many integers.
    pub fn list(&mut self) -> Result<Vec<i64>> {
        self.size().and_then(|count| self.many(count, Self::int))
    }
}
