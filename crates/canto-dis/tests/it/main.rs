//! Tests of the object format through the crate's public face.

mod object_file;
