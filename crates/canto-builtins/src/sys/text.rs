//! Splitting strings, and UTF-8 a character at a time.

use canto_dis::utf8;
use canto_vm::builtin::{Call, Value};
use canto_vm::{Chars, Trap};

use super::Answer;

/// The least that a token takes of the heap: a list cell and a string.
const TOKEN_BYTES: usize = 48;

/// A set of characters, in which a test costs no more than a binary search.
struct Delimiters {
    narrow: [bool; 256],
    wide: Vec<u32>,
}

impl Delimiters {
    fn new(characters: Chars) -> Self {
        let (mut narrow, mut wide) = ([false; 256], Vec::new());
        for character in characters.iter() {
            match narrow.get_mut(character as usize) {
                Some(member) => *member = true,
                None => wide.push(character),
            }
        }
        wide.sort_unstable();
        Self { narrow, wide }
    }

    fn contains(&self, character: u32) -> bool {
        let narrow = self.narrow.get(character as usize).copied();
        narrow.unwrap_or_else(|| self.wide.binary_search(&character).is_ok())
    }
}

pub fn tokenize(call: &mut Call) -> Answer {
    let mut tokens = Vec::new();
    let delimiters = call.heap.chars(call.ptr(1));
    if !delimiters.is_empty() {
        let delimiters = Delimiters::new(delimiters);
        let mut rest = call.heap.chars(call.ptr(0)).iter().peekable();
        while rest.peek().is_some() {
            let token: Vec<u32> = rest
                .by_ref()
                .take_while(|&c| !delimiters.contains(c))
                .collect();
            if tokens.len() > call.heap.limit() / TOKEN_BYTES {
                return Err(Trap::OutOfMemory.into());
            }
            tokens.extend((!token.is_empty()).then_some(Value::Chars(token)));
        }
    }
    Ok(Value::Tuple(vec![(tokens.len() as i32).into(), Value::List("p", tokens)]).into())
}

/// What follows a position that must be inside the array.
fn tail(bytes: &[u8], position: i32) -> Result<&[u8], Trap> {
    bytes
        .get(position as u32 as usize..)
        .filter(|tail| !tail.is_empty())
        .ok_or(Trap::Bounds)
}

pub fn byte2char(call: &mut Call) -> Answer {
    let decoded = utf8::decode_first(tail(call.bytes(0), call.word(1))?);
    let (character, length) = decoded.unwrap_or((char::REPLACEMENT_CHARACTER, 0));
    let is_valid = length == character.len_utf8();
    Ok(Value::Tuple(vec![
        (character as i32).into(),
        (length as i32).into(),
        is_valid.into(),
    ])
    .into())
}

pub fn char2byte(call: &mut Call) -> Answer {
    let (character, position) = (utf8::to_char(call.word(0) as u32), call.word(2));
    if tail(call.bytes(1), position)?.len() < character.len_utf8() {
        return Ok(0.into());
    }
    let encoded = character.encode_utf8(&mut call.bytes_mut(1)[position as usize..]);
    Ok((encoded.len() as i32).into())
}

pub fn utfbytes(call: &mut Call) -> Answer {
    let bytes = call.bytes(0).get(..call.word(1) as u32 as usize);
    let bytes = bytes
        .filter(|_| !call.ptr(0).is_nil())
        .ok_or(Trap::Bounds)?;
    // A sequence is unfinished only if it starts among the last three bytes, and decoding falls
    // into step at any byte that does not continue a character.
    let near_end = bytes.len().saturating_sub(char::MAX_LEN_UTF8 - 1);
    let mut window = near_end.saturating_sub(char::MAX_LEN_UTF8 - 1)..=near_end;
    let mut whole = window
        .rfind(|&at| bytes.get(at).is_some_and(|byte| byte & 0xc0 != 0x80))
        .unwrap_or(near_end);
    while let Some((_, length)) = utf8::decode_first(&bytes[whole..]) {
        whole += length;
    }
    Ok((whole as i32).into())
}
