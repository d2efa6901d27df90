//! The LIM compiler and Nanoweb, for canto.
