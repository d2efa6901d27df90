//! The little-endian fields that directory entries and 9P messages are made of.
//!
//! Reading never goes past the end of its input: a field that does not fit is `None`.

pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    pub fn get<T: Field>(&mut self) -> Option<T> {
        T::read(self)
    }

    /// Bytes that follow their 16-bit count.
    pub fn counted(&mut self) -> Option<&'a [u8]> {
        let count: u16 = self.get()?;
        self.bytes(count.into())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

pub(crate) trait Field: Sized {
    fn read(input: &mut Reader) -> Option<Self>;
    fn write(&self, output: &mut Vec<u8>);
}

macro_rules! integer_fields {
    ($($integer:ty)*) => {$(
        impl Field for $integer {
            fn read(input: &mut Reader) -> Option<Self> {
                Some(Self::from_le_bytes(input.bytes(size_of::<Self>())?.try_into().ok()?))
            }

            fn write(&self, output: &mut Vec<u8>) {
                output.extend_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}

integer_fields!(u8 u16 u32 u64);

impl Field for String {
    fn read(input: &mut Reader) -> Option<Self> {
        Some(String::from_utf8_lossy(input.counted()?).into_owned())
    }

    /// Cuts a string that its count cannot describe, so that the output stays well formed.
    fn write(&self, output: &mut Vec<u8>) {
        let text = &self[..self.floor_char_boundary(u16::MAX.into())];
        (text.len() as u16).write(output);
        output.extend_from_slice(text.as_bytes());
    }
}
