//! Name spaces, devices and 9P, for canto.
