//! Strings: values to the program, changed in place while they have one reference.

use super::layout::{array, header, string};
use super::{Heap, SizeClass, TypeRef};
use crate::{Addr, Ptr, Trap};
use canto_dis::utf8;
use std::cmp::Ordering;

/// A string's characters. They are not range-checked, so they need not be Unicode's.
#[derive(Clone, Copy, Debug)]
pub enum Chars<'h> {
    /// Latin-1.
    Narrow(&'h [u8]),
    Wide(&'h [[u8; 4]]),
}

impl<'h> Chars<'h> {
    pub fn len(self) -> usize {
        match self {
            Chars::Narrow(chars) => chars.len(),
            Chars::Wide(chars) => chars.len(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    pub fn iter(self) -> impl Iterator<Item = u32> + Clone + 'h {
        (0..self.len()).map(move |index| match self {
            Chars::Narrow(chars) => chars[index].into(),
            Chars::Wide(chars) => u32::from_le_bytes(chars[index]),
        })
    }

    /// The characters, if they are UTF-8 as they stand.
    pub fn as_ascii(self) -> Option<&'h str> {
        match self {
            Chars::Narrow(chars) if chars.is_ascii() => str::from_utf8(chars).ok(),
            _ => None,
        }
    }

    /// Appends at most `limit` bytes of text.
    pub fn write_to(self, text: &mut String, limit: usize) {
        let head = match self {
            Chars::Narrow(chars) => Chars::Narrow(&chars[..chars.len().min(limit)]),
            wide => wide,
        };
        if let Some(ascii) = head.as_ascii() {
            return text.push_str(ascii);
        }
        let mut room = limit;
        text.extend(head.iter().map(utf8::to_char).map_while(|character| {
            room = room.checked_sub(character.len_utf8())?;
            Some(character)
        }));
    }
}

/// The bytes that a string gives each character.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Width {
    Narrow = 1,
    Wide = 4,
}

impl Width {
    fn of_char(character: u32) -> Self {
        if character < 256 {
            Width::Narrow
        } else {
            Width::Wide
        }
    }
}

/// Up to this many narrow characters, a string's block is a multiple of 8 bytes with none to spare.
const SHORT: u64 = 112;

#[inline(always)]
fn char_at(object: Ptr, index: u32, width: Width) -> Addr {
    object
        .field(string::CHARS)
        .plus(index.wrapping_mul(width as u32))
}

impl Heap {
    /// The characters of a string. Nil has none.
    #[inline]
    pub fn chars(&self, object: Ptr) -> Chars<'_> {
        let (width, start) = (self.width(object), object.field(string::CHARS));
        let len = self.plausible_len(start, u64::from(self.len(object)) * width as u64);
        match width {
            Width::Narrow => Chars::Narrow(self.memory.bytes(start, len)),
            Width::Wide => Chars::Wide(self.memory.bytes(start, len).as_chunks().0),
        }
    }

    /// A string as the host's text.
    pub fn text(&self, object: Ptr) -> String {
        let mut text = String::new();
        self.chars(object).write_to(&mut text, usize::MAX);
        text
    }

    /// A string that is never nil.
    pub fn new_string(&mut self, text: &str) -> Result<Ptr, Trap> {
        self.decode_string(text.as_bytes())
    }

    /// A string from UTF-8 that may be malformed.
    pub fn decode_string(&mut self, bytes: &[u8]) -> Result<Ptr, Trap> {
        if bytes.is_ascii() {
            return self.narrow_string(bytes);
        }
        let measure = |(len, width): (u64, Width), character: char| {
            (len + 1, width.max(Width::of_char(character.into())))
        };
        let (len, width) = utf8::decode(bytes).fold((0, Width::Narrow), measure);
        let object = self.blank_string(len, 0, width)?;
        for (index, character) in (0..).zip(utf8::decode(bytes)) {
            self.put_char(object, index, width, character.into());
        }
        Ok(object)
    }

    /// `string bytes`.
    pub fn array_to_string(&mut self, bytes: Ptr) -> Result<Ptr, Trap> {
        if bytes.is_nil() {
            return Ok(Ptr::NIL);
        }
        let (data, len) = self.extent(bytes, 1);
        if !self.memory.bytes(data, len).is_ascii() {
            let encoded = self.memory.bytes(data, len).to_vec();
            return self.decode_string(&encoded);
        }
        let object = self.blank_string(len.into(), 0, Width::Narrow)?;
        self.memory.copy(data, object.field(string::CHARS), len);
        Ok(object)
    }

    /// `array of byte object`.
    pub fn string_to_array(&mut self, object: Ptr) -> Result<Ptr, Trap> {
        match self.chars(object) {
            Chars::Narrow(chars) if chars.is_ascii() => {
                let len = chars.len();
                let bytes = self.new_array_of(TypeRef::BYTE, len)?;
                self.memory.copy(
                    object.field(string::CHARS),
                    bytes.field(array::ELEMENTS),
                    len as u32,
                );
                Ok(bytes)
            }
            _ => self.new_bytes(self.text(object).as_bytes()),
        }
    }

    /// `string number`.
    pub fn big_to_string(&mut self, number: i64) -> Result<Ptr, Trap> {
        let mut buffer = itoa::Buffer::new();
        self.narrow_string(buffer.format(number).as_bytes())
    }

    #[inline(always)]
    fn narrow_string(&mut self, chars: &[u8]) -> Result<Ptr, Trap> {
        let object = self.blank_string(chars.len() as u64, 0, Width::Narrow)?;
        self.fill(object.field(string::CHARS), chars);
        Ok(object)
    }

    /// Reads a number from the start of a string with one of [`canto_dis::convert`]'s functions.
    pub fn parse_string<T>(&self, object: Ptr, parse: impl Fn(&[u8]) -> T) -> T {
        match self.chars(object) {
            Chars::Narrow(chars) => parse(chars),
            wide => parse(
                &wide
                    .iter()
                    .map_while(|c| u8::try_from(c).ok())
                    .collect::<Vec<_>>(),
            ),
        }
    }

    /// `object[index]`.
    #[inline(always)]
    pub fn char(&self, object: Ptr, index: i32) -> Result<u32, Trap> {
        let index = index as u32;
        if index >= self.len(object) {
            return Err(if object.is_nil() {
                Trap::Nil
            } else {
                Trap::Bounds
            });
        }
        Ok(match self.width(object) {
            Width::Narrow => self
                .memory
                .get::<u8>(char_at(object, index, Width::Narrow))
                .into(),
            Width::Wide => self.memory.get(char_at(object, index, Width::Wide)),
        })
    }

    /// Most strings differ in their first few characters, too soon to pay for a call of `memcmp`.
    #[inline]
    pub fn compare_strings(&self, left: Ptr, right: Ptr) -> Ordering {
        const BY_HAND: u32 = 32;
        let (left_len, right_len) = (self.len(left), self.len(right));
        let common = left_len.min(right_len);
        if common != 0 && (self.width(left), self.width(right)) != (Width::Narrow, Width::Narrow) {
            return self.compare_slowly(left, right);
        }
        let mut at = 0;
        while at < common {
            if at == BY_HAND {
                return self.compare_slowly(left, right);
            }
            // What lies beyond the shorter string is shifted out.
            let unused = 8 * 8u32.saturating_sub(common - at);
            let eight = |object| {
                u64::from_be_bytes(self.memory.get(char_at(object, at, Width::Narrow))) >> unused
            };
            match eight(left).cmp(&eight(right)) {
                Ordering::Equal => at += 8,
                order => return order,
            }
        }
        left_len.cmp(&right_len)
    }

    #[inline(never)]
    fn compare_slowly(&self, left: Ptr, right: Ptr) -> Ordering {
        match (self.chars(left), self.chars(right)) {
            (Chars::Narrow(left), Chars::Narrow(right)) => left.cmp(right),
            // Characters beyond Unicode's range compare as the signed words that they are.
            (left, right) => left
                .iter()
                .map(|c| c as i32)
                .cmp(right.iter().map(|c| c as i32)),
        }
    }

    #[inline]
    pub fn strings_equal(&self, left: Ptr, right: Ptr) -> bool {
        self.len(left) == self.len(right)
            && (left == right || self.compare_strings(left, right).is_eq())
    }

    /// `object[start:end]`.
    pub fn slice_string(&mut self, object: Ptr, start: i32, end: i32) -> Result<Ptr, Trap> {
        let (start, end) = (start as u32, end as u32);
        if start > end || end > self.len(object) {
            return Err(Trap::Bounds);
        }
        if start == end {
            return Ok(Ptr::NIL);
        }
        let (len, width) = (end - start, self.width(object));
        let slice = self.blank_string(len.into(), 0, width)?;
        self.memory.copy(
            char_at(object, start, width),
            slice.field(string::CHARS),
            len * width as u32,
        );
        Ok(slice)
    }

    /// `left + right`.
    pub fn concatenate(&mut self, left: Ptr, right: Ptr) -> Result<Ptr, Trap> {
        if left.is_nil() || right.is_nil() {
            return Ok(self.retain(if left.is_nil() { right } else { left }));
        }
        let (split, width) = (self.len(left), self.width(left).max(self.width(right)));
        let joined = self.blank_string(u64::from(split) + u64::from(self.len(right)), 0, width)?;
        self.put_chars(joined, 0, width, left);
        self.put_chars(joined, split, width, right);
        Ok(joined)
    }

    /// `left += right`. On success the reference to `left` has been used up.
    #[inline]
    pub fn append(&mut self, left: Ptr, right: Ptr) -> Result<Ptr, Trap> {
        if right.is_nil() {
            return Ok(left);
        }
        if left.is_nil() {
            return Ok(self.retain(right));
        }
        let (split, added) = (self.len(left), self.len(right));
        let len = u64::from(split) + u64::from(added);
        let capacity: u32 = self.memory.get(left.field(string::NARROW_CAPACITY));
        if len > capacity.into() || self.count(left) != 1 || self.width(right) == Width::Wide {
            return self.append_slowly(left, right, len);
        }
        self.memory.set(left.field(string::LEN), len as u32);
        let end = char_at(left, split, Width::Narrow);
        self.memory.copy(right.field(string::CHARS), end, added);
        Ok(left)
    }

    #[inline(never)]
    fn append_slowly(&mut self, left: Ptr, right: Ptr, len: u64) -> Result<Ptr, Trap> {
        let split = self.len(left);
        let (joined, width) = self.writable(left, len, self.width(right))?;
        self.put_chars(joined, split, width, right);
        Ok(self.finish_writing(left, joined, len as u32))
    }

    /// `object[index] = character`. On success the reference to `object` has been used up.
    #[inline(always)]
    pub fn insert(&mut self, object: Ptr, index: i32, character: u32) -> Result<Ptr, Trap> {
        if self.insert_in_place(object, index, character)
            || self.insert_in_wide(object, index as u32, character)
        {
            return Ok(object);
        }
        self.insert_slowly(object, index as u32, character)
    }

    /// Does the usual case of [`Self::insert`], or returns false.
    #[inline(always)]
    pub(crate) fn insert_in_place(&mut self, object: Ptr, index: i32, character: u32) -> bool {
        let (index, len) = (index as u32, self.len(object));
        let capacity: u32 = self.memory.get(object.field(string::NARROW_CAPACITY));
        let fits = index <= len && index < capacity && character < 256 && self.count(object) == 1;
        if fits {
            self.put_char(object, index, Width::Narrow, character);
            self.memory
                .set(object.field(string::LEN), len.max(index + 1));
        }
        fits
    }

    #[inline(always)]
    fn insert_in_wide(&mut self, object: Ptr, index: u32, character: u32) -> bool {
        let len = self.len(object);
        let fits = self.width(object) == Width::Wide
            && self.count(object) == 1
            && index <= len
            && index < self.capacity(object);
        if fits {
            self.put_char(object, index, Width::Wide, character);
            self.memory
                .set(object.field(string::LEN), len.max(index + 1));
        }
        fits
    }

    #[inline(never)]
    fn insert_slowly(&mut self, object: Ptr, index: u32, character: u32) -> Result<Ptr, Trap> {
        if index > self.len(object) {
            return Err(Trap::Bounds);
        }
        let len = u64::from(self.len(object)).max(u64::from(index) + 1);
        let (changed, width) = self.writable(object, len, Width::of_char(character))?;
        self.put_char(changed, index, width, character);
        Ok(self.finish_writing(object, changed, len as u32))
    }

    /// `object` if it is unshared and has room for `len` characters of `width`; else such a copy.
    #[inline(always)]
    fn writable(&mut self, object: Ptr, len: u64, width: Width) -> Result<(Ptr, Width), Trap> {
        let (old_width, old_len) = (self.width(object), u64::from(self.len(object)));
        let width = if old_len == 0 {
            width
        } else {
            width.max(old_width)
        };
        if self.count(object) == 1 && width == old_width && len <= self.capacity(object).into() {
            return Ok((object, width));
        }
        // A string that has grown once will grow again, but near the limit it must still fit.
        let spare = if len > old_len { (len / 2).max(23) } else { 0 };
        let copy = match self.blank_string(old_len, len - old_len + spare, width) {
            Ok(copy) => copy,
            Err(_) => self.blank_string_slowly(old_len, len - old_len, width)?,
        };
        self.put_chars(copy, 0, width, object);
        Ok((copy, width))
    }

    /// How many characters of its width a string has room for.
    #[inline]
    fn capacity(&self, object: Ptr) -> u32 {
        match self.memory.get(object.field(string::NARROW_CAPACITY)) {
            0 => {
                self.pages
                    .capacity(object)
                    .saturating_sub(string::CHARS as u32)
                    / 4
            }
            narrow => narrow,
        }
    }

    #[inline]
    fn finish_writing(&mut self, original: Ptr, written: Ptr, len: u32) -> Ptr {
        self.memory.set(written.field(string::LEN), len);
        if written != original {
            self.release(original);
        }
        written
    }

    /// A string of `len` characters yet to be written, with room for `spare` more.
    #[inline(always)]
    fn blank_string(&mut self, len: u64, spare: u64, width: Width) -> Result<Ptr, Trap> {
        if width == Width::Wide || len + spare > SHORT {
            return self.blank_string_slowly(len, spare, width);
        }
        let capacity = (len + spare).max(1).next_multiple_of(8);
        let object = self.allocate(TypeRef::STRING, string::CHARS as u64 + capacity)?;
        self.memory
            .set(object.field(string::NARROW_CAPACITY), capacity as u32);
        self.memory.set(object.field(string::LEN), len as u32);
        Ok(object)
    }

    #[inline(never)]
    fn blank_string_slowly(&mut self, len: u64, spare: u64, width: Width) -> Result<Ptr, Trap> {
        if len > i32::MAX as u64 {
            return Err(Trap::OutOfMemory);
        }
        let size = string::CHARS as u64 + (len + spare).max(1) * width as u64;
        let object = self.allocate(TypeRef::STRING, size)?;
        let capacity = match (width, SizeClass::of(size as u32 + header::SIZE)) {
            (Width::Wide, _) => 0,
            (_, SizeClass::LARGE) => self.pages.capacity(object) - string::CHARS as u32,
            (_, class) => class.block_size() - header::SIZE - string::CHARS as u32,
        };
        self.memory.set(
            object.field(string::NARROW_CAPACITY),
            capacity.min(i32::MAX as u32),
        );
        self.memory.set(object.field(string::LEN), len as u32);
        Ok(object)
    }

    /// Nil counts as wide, having no capacity; having no characters, that makes no difference.
    #[inline(always)]
    fn width(&self, object: Ptr) -> Width {
        match self
            .memory
            .get::<u32>(object.field(string::NARROW_CAPACITY))
        {
            0 => Width::Wide,
            _ => Width::Narrow,
        }
    }

    #[inline(always)]
    fn put_char(&mut self, object: Ptr, index: u32, width: Width, character: u32) {
        match width {
            Width::Narrow => self
                .memory
                .set(char_at(object, index, width), character as u8),
            Width::Wide => self.memory.set(char_at(object, index, width), character),
        }
    }

    #[inline(always)]
    fn put_chars(&mut self, object: Ptr, start: u32, width: Width, source: Ptr) {
        let len = self.len(source);
        if self.width(source) == width {
            self.memory.copy(
                source.field(string::CHARS),
                char_at(object, start, width),
                len.wrapping_mul(width as u32),
            );
        } else if len != 0 {
            self.widen_chars(object, start, source);
        }
    }

    #[inline(never)]
    fn widen_chars(&mut self, object: Ptr, start: u32, source: Ptr) {
        for index in 0..self.chars(source).len() as u32 {
            let character: u8 = self.memory.get(char_at(source, index, Width::Narrow));
            self.put_char(
                object,
                start.wrapping_add(index),
                Width::Wide,
                character.into(),
            );
        }
    }
}
