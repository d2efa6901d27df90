//! Splitting strings, and UTF-8 a character at a time.

use canto_dis::utf8;
use canto_vm::builtin::{Call, Reply};
use canto_vm::layout::list;
use canto_vm::{Chars, Heap, Ptr, Trap};

use super::Answer;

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

    /// The start and the end of the last token in `text[..end]`.
    fn last_token(&self, text: Chars, end: usize) -> Option<(usize, usize)> {
        fn search<C>(text: &[C], is_delimiter: impl Fn(&C) -> bool) -> Option<(usize, usize)> {
            let last = text.iter().rposition(|c| !is_delimiter(c))?;
            let before = text[..last].iter().rposition(is_delimiter);
            Some((before.map_or(0, |at| at + 1), last + 1))
        }
        match text {
            Chars::Narrow(text) => search(text.get(..end)?, |&c| self.narrow[usize::from(c)]),
            Chars::Wide(text) => {
                search(text.get(..end)?, |&c| self.contains(u32::from_le_bytes(c)))
            }
        }
    }

    /// The count and the list of a string's tokens. It is built from its end.
    fn split(&self, heap: &mut Heap, text: Ptr) -> Result<(i32, Ptr), Trap> {
        let (mut count, mut tokens, mut rest) = (0, Ptr::NIL, heap.chars(text).len());
        while let Some((start, end)) = self.last_token(heap.chars(text), rest) {
            let token = heap.cons_nil(tokens).and_then(|cell| {
                tokens = cell;
                heap.slice_string(text, start as i32, end as i32)
            });
            let token = token.inspect_err(|_| heap.release(tokens))?;
            heap.memory.set(tokens.field(list::HEAD), token);
            (count, rest) = (count + 1, start);
        }
        Ok((count, tokens))
    }
}

pub fn tokenize(call: &mut Call) -> Answer {
    let (count, tokens) = if call.heap.chars(call.ptr(1)).is_empty() {
        (0, Ptr::NIL)
    } else {
        let (text, delimiters) = (call.ptr(0), Delimiters::new(call.heap.chars(call.ptr(1))));
        call.allocate(|heap| delimiters.split(heap, text))?
    };
    let result = call.result();
    call.heap.memory.set(result, count);
    call.heap.store(result.plus(4), tokens);
    Ok(Reply::Stored)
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
    let result = call.result();
    for (offset, word) in [
        (0, character as u32),
        (4, length as u32),
        (8, is_valid.into()),
    ] {
        call.heap.memory.set(result.plus(offset), word);
    }
    Ok(Reply::Stored)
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
