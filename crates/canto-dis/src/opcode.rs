//! The instruction set, declared once for the reader, verifier, assembler and both engines.

/// The kind of value that an operand holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Byte,
    Short,
    /// An int, or an uncounted address.
    Word,
    Big,
    ShortReal,
    Real,
    /// A counted reference.
    Pointer,
    /// Memory whose size or type the middle operand gives.
    Block,
    /// Memory whose type the channel gives.
    Message,
}

impl Kind {
    /// The size in bytes, where the kind alone tells it.
    pub fn size(self) -> Option<u32> {
        match self {
            Kind::Byte => Some(1),
            Kind::Short => Some(2),
            Kind::Word | Kind::ShortReal | Kind::Pointer => Some(4),
            Kind::Big | Kind::Real => Some(8),
            Kind::Block | Kind::Message => None,
        }
    }
}

/// What an instruction does with one of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Unused,
    In(Kind),
    Out(Kind),
    InOut(Kind),
    /// A word that is 0 when absent.
    Optional,
    /// Only the operand's address is used.
    Address,
    /// An immediate instruction number.
    Target,
    /// An immediate descriptor number.
    Type,
    /// An immediate index into the import section.
    ImportTable,
}

macro_rules! opcodes {
    ($($code:literal $variant:ident $name:literal [$($role:expr),*] $meaning:literal,)*) => {
        /// An operation of the Dis machine.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum Opcode {
            $(#[doc = concat!("`", $name, "`: ", $meaning)] $variant = $code,)*
        }

        impl Opcode {
            /// Every opcode, indexed by its code.
            pub const ALL: &[Opcode] = &[$(Opcode::$variant,)*];

            /// The assembler's name for it.
            pub fn name(self) -> &'static str {
                const NAMES: &[&str] = &[$($name,)*];
                NAMES[self as usize]
            }

            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Opcode::$variant),)*
                    _ => None,
                }
            }

            /// The roles of the source, middle and destination operands.
            pub fn roles(self) -> [Role; 3] {
                use {Kind::*, Role::*};
                const ROLES: &[[Role; 3]] = &[$([$($role),*],)*];
                ROLES[self as usize]
            }
        }
    };
}

impl Opcode {
    pub fn from_code(code: u8) -> Option<Self> {
        Self::ALL.get(usize::from(code)).copied()
    }

    /// Whether execution can go on to the next instruction.
    pub fn falls_through(self) -> bool {
        use Opcode::*;
        !matches!(
            self,
            Nop | Goto | Ret | Jmp | Case | Casec | Casel | Exit | Raise
        )
    }
}

opcodes! {
    0x00 Nop     "nop"     [Unused,        Unused,      Unused]         "raise `illegal dis instruction`",
    0x01 Alt     "alt"     [Address,       Unused,      Out(Word)]      "wait for an entry of the table at src; dst = its index",
    0x02 Nbalt   "nbalt"   [Address,       Unused,      Out(Word)]      "as `alt`, but dst = the number of entries if none is ready",
    0x03 Goto    "goto"    [In(Word),      Unused,      Address]        "continue at entry src of the table at dst",
    0x04 Call    "call"    [In(Word),      Unused,      Target]         "call dst with the frame src",
    0x05 Frame   "frame"   [Type,          Unused,      Out(Word)]      "dst = a new frame of type src",
    0x06 Spawn   "spawn"   [In(Word),      Unused,      Target]         "start a thread at dst with the frame src",
    0x07 Runt    "runt"    [Unused,        Unused,      Unused]         "do nothing",
    0x08 Load    "load"    [In(Pointer),   ImportTable, Out(Pointer)]   "dst = the module at path src, linked by table mid; nil on failure",
    0x09 Mcall   "mcall"   [In(Word),      In(Word),    In(Pointer)]    "call function mid of module dst with the frame src",
    0x0a Mspawn  "mspawn"  [In(Word),      In(Word),    In(Pointer)]    "start a thread in function mid of module dst with the frame src",
    0x0b Mframe  "mframe"  [In(Pointer),   In(Word),    Out(Word)]      "dst = a new frame for function mid of module src",
    0x0c Ret     "ret"     [Unused,        Unused,      Unused]         "release the frame and return",
    0x0d Jmp     "jmp"     [Unused,        Unused,      Target]         "continue at dst",
    0x0e Case    "case"    [In(Word),      Unused,      Address]        "continue where the table of word ranges at dst says",
    0x0f Exit    "exit"    [Unused,        Unused,      Unused]         "end the thread",
    0x10 New     "new"     [Type,          Unused,      Out(Pointer)]   "dst = a new object of type src",
    0x11 Newa    "newa"    [In(Word),      Type,        Out(Pointer)]   "dst = a new array of src elements of type mid",
    0x12 Newcb   "newcb"   [Unused,        Optional,    Out(Pointer)]   "dst = a new channel of bytes, buffering mid",
    0x13 Newcw   "newcw"   [Unused,        Optional,    Out(Pointer)]   "dst = a new channel of words, buffering mid",
    0x14 Newcf   "newcf"   [Unused,        Optional,    Out(Pointer)]   "dst = a new channel of reals, buffering mid",
    0x15 Newcp   "newcp"   [Unused,        Optional,    Out(Pointer)]   "dst = a new channel of pointers, buffering mid",
    0x16 Newcm   "newcm"   [In(Word),      Optional,    Out(Pointer)]   "dst = a new channel of src-byte blocks, buffering mid",
    0x17 Newcmp  "newcmp"  [Type,          Optional,    Out(Pointer)]   "dst = a new channel of blocks of type src, buffering mid",
    0x18 Send    "send"    [In(Message),   Unused,      In(Pointer)]    "send src on channel dst",
    0x19 Recv    "recv"    [In(Pointer),   Unused,      Out(Message)]   "dst = a value received from channel src",
    0x1a Consb   "consb"   [In(Byte),      Unused,      InOut(Pointer)] "dst = src :: dst",
    0x1b Consw   "consw"   [In(Word),      Unused,      InOut(Pointer)] "dst = src :: dst",
    0x1c Consp   "consp"   [In(Pointer),   Unused,      InOut(Pointer)] "dst = src :: dst",
    0x1d Consf   "consf"   [In(Real),      Unused,      InOut(Pointer)] "dst = src :: dst",
    0x1e Consm   "consm"   [In(Block),     In(Word),    InOut(Pointer)] "dst = the mid bytes at src :: dst",
    0x1f Consmp  "consmp"  [In(Block),     Type,        InOut(Pointer)] "dst = the block of type mid at src :: dst",
    0x20 Headb   "headb"   [In(Pointer),   Unused,      Out(Byte)]      "dst = the head of src",
    0x21 Headw   "headw"   [In(Pointer),   Unused,      Out(Word)]      "dst = the head of src",
    0x22 Headp   "headp"   [In(Pointer),   Unused,      Out(Pointer)]   "dst = the head of src",
    0x23 Headf   "headf"   [In(Pointer),   Unused,      Out(Real)]      "dst = the head of src",
    0x24 Headm   "headm"   [In(Pointer),   In(Word),    Out(Block)]     "dst = the mid bytes at the head of src",
    0x25 Headmp  "headmp"  [In(Pointer),   Type,        Out(Block)]     "dst = the block of type mid at the head of src",
    0x26 Tail    "tail"    [In(Pointer),   Unused,      Out(Pointer)]   "dst = the tail of src",
    0x27 Lea     "lea"     [Address,       Unused,      Out(Word)]      "dst = the address of src",
    0x28 Indx    "indx"    [In(Pointer),   Out(Word),   In(Word)]       "mid = the address of src[dst]",
    0x29 Movp    "movp"    [In(Pointer),   Unused,      Out(Pointer)]   "dst = src, counting references",
    0x2a Movm    "movm"    [In(Block),     In(Word),    Out(Block)]     "copy mid bytes from src to dst",
    0x2b Movmp   "movmp"   [In(Block),     Type,        Out(Block)]     "copy a block of type mid from src to dst, counting its pointers",
    0x2c Movb    "movb"    [In(Byte),      Unused,      Out(Byte)]      "dst = src",
    0x2d Movw    "movw"    [In(Word),      Unused,      Out(Word)]      "dst = src",
    0x2e Movf    "movf"    [In(Real),      Unused,      Out(Real)]      "dst = src",
    0x2f Cvtbw   "cvtbw"   [In(Byte),      Unused,      Out(Word)]      "dst = the byte src, as a word",
    0x30 Cvtwb   "cvtwb"   [In(Word),      Unused,      Out(Byte)]      "dst = the word src, as a byte",
    0x31 Cvtfw   "cvtfw"   [In(Real),      Unused,      Out(Word)]      "dst = the real src, as a word",
    0x32 Cvtwf   "cvtwf"   [In(Word),      Unused,      Out(Real)]      "dst = the word src, as a real",
    0x33 Cvtca   "cvtca"   [In(Pointer),   Unused,      Out(Pointer)]   "dst = the string src, as an array of bytes",
    0x34 Cvtac   "cvtac"   [In(Pointer),   Unused,      Out(Pointer)]   "dst = the array of bytes src, as a string",
    0x35 Cvtwc   "cvtwc"   [In(Word),      Unused,      Out(Pointer)]   "dst = the word src, as a string",
    0x36 Cvtcw   "cvtcw"   [In(Pointer),   Unused,      Out(Word)]      "dst = the string src, as a word",
    0x37 Cvtfc   "cvtfc"   [In(Real),      Unused,      Out(Pointer)]   "dst = the real src, as a string",
    0x38 Cvtcf   "cvtcf"   [In(Pointer),   Unused,      Out(Real)]      "dst = the string src, as a real",
    0x39 Addb    "addb"    [In(Byte),      In(Byte),    Out(Byte)]      "dst = mid + src",
    0x3a Addw    "addw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid + src",
    0x3b Addf    "addf"    [In(Real),      In(Real),    Out(Real)]      "dst = mid + src",
    0x3c Subb    "subb"    [In(Byte),      In(Byte),    Out(Byte)]      "dst = mid - src",
    0x3d Subw    "subw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid - src",
    0x3e Subf    "subf"    [In(Real),      In(Real),    Out(Real)]      "dst = mid - src",
    0x3f Mulb    "mulb"    [In(Byte),      In(Byte),    Out(Byte)]      "dst = mid * src",
    0x40 Mulw    "mulw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid * src",
    0x41 Mulf    "mulf"    [In(Real),      In(Real),    Out(Real)]      "dst = mid * src",
    0x42 Divb    "divb"    [In(Byte),      In(Byte),    Out(Byte)]      "dst = mid / src",
    0x43 Divw    "divw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid / src",
    0x44 Divf    "divf"    [In(Real),      In(Real),    Out(Real)]      "dst = mid / src",
    0x45 Modw    "modw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid % src",
    0x46 Modb    "modb"    [In(Byte),      In(Byte),    Out(Byte)]      "dst = mid % src",
    0x47 Andb    "andb"    [In(Byte),      In(Byte),    Out(Byte)]      "dst = mid & src",
    0x48 Andw    "andw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid & src",
    0x49 Orb     "orb"     [In(Byte),      In(Byte),    Out(Byte)]      "dst = mid | src",
    0x4a Orw     "orw"     [In(Word),      In(Word),    Out(Word)]      "dst = mid | src",
    0x4b Xorb    "xorb"    [In(Byte),      In(Byte),    Out(Byte)]      "dst = mid ^ src",
    0x4c Xorw    "xorw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid ^ src",
    0x4d Shlb    "shlb"    [In(Word),      In(Byte),    Out(Byte)]      "dst = mid << src",
    0x4e Shlw    "shlw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid << src",
    0x4f Shrb    "shrb"    [In(Word),      In(Byte),    Out(Byte)]      "dst = mid >> src",
    0x50 Shrw    "shrw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid >> src",
    0x51 Insc    "insc"    [In(Word),      In(Word),    InOut(Pointer)] "dst[mid] = src, appending at the end of the string",
    0x52 Indc    "indc"    [In(Pointer),   In(Word),    Out(Word)]      "dst = character mid of src",
    0x53 Addc    "addc"    [In(Pointer),   In(Pointer), Out(Pointer)]   "dst = the string mid, then the string src",
    0x54 Lenc    "lenc"    [In(Pointer),   Unused,      Out(Word)]      "dst = the length of string src",
    0x55 Lena    "lena"    [In(Pointer),   Unused,      Out(Word)]      "dst = the length of array src",
    0x56 Lenl    "lenl"    [In(Pointer),   Unused,      Out(Word)]      "dst = the length of list src",
    0x57 Beqb    "beqb"    [In(Byte),      In(Byte),    Target]         "continue at dst if src == mid",
    0x58 Bneb    "bneb"    [In(Byte),      In(Byte),    Target]         "continue at dst if src != mid",
    0x59 Bltb    "bltb"    [In(Byte),      In(Byte),    Target]         "continue at dst if src < mid",
    0x5a Bleb    "bleb"    [In(Byte),      In(Byte),    Target]         "continue at dst if src <= mid",
    0x5b Bgtb    "bgtb"    [In(Byte),      In(Byte),    Target]         "continue at dst if src > mid",
    0x5c Bgeb    "bgeb"    [In(Byte),      In(Byte),    Target]         "continue at dst if src >= mid",
    0x5d Beqw    "beqw"    [In(Word),      In(Word),    Target]         "continue at dst if src == mid",
    0x5e Bnew    "bnew"    [In(Word),      In(Word),    Target]         "continue at dst if src != mid",
    0x5f Bltw    "bltw"    [In(Word),      In(Word),    Target]         "continue at dst if src < mid",
    0x60 Blew    "blew"    [In(Word),      In(Word),    Target]         "continue at dst if src <= mid",
    0x61 Bgtw    "bgtw"    [In(Word),      In(Word),    Target]         "continue at dst if src > mid",
    0x62 Bgew    "bgew"    [In(Word),      In(Word),    Target]         "continue at dst if src >= mid",
    0x63 Beqf    "beqf"    [In(Real),      In(Real),    Target]         "continue at dst if src == mid",
    0x64 Bnef    "bnef"    [In(Real),      In(Real),    Target]         "continue at dst if src != mid",
    0x65 Bltf    "bltf"    [In(Real),      In(Real),    Target]         "continue at dst if src < mid",
    0x66 Blef    "blef"    [In(Real),      In(Real),    Target]         "continue at dst if src <= mid",
    0x67 Bgtf    "bgtf"    [In(Real),      In(Real),    Target]         "continue at dst if src > mid",
    0x68 Bgef    "bgef"    [In(Real),      In(Real),    Target]         "continue at dst if src >= mid",
    0x69 Beqc    "beqc"    [In(Pointer),   In(Pointer), Target]         "continue at dst if src == mid, as strings",
    0x6a Bnec    "bnec"    [In(Pointer),   In(Pointer), Target]         "continue at dst if src != mid, as strings",
    0x6b Bltc    "bltc"    [In(Pointer),   In(Pointer), Target]         "continue at dst if src < mid, as strings",
    0x6c Blec    "blec"    [In(Pointer),   In(Pointer), Target]         "continue at dst if src <= mid, as strings",
    0x6d Bgtc    "bgtc"    [In(Pointer),   In(Pointer), Target]         "continue at dst if src > mid, as strings",
    0x6e Bgec    "bgec"    [In(Pointer),   In(Pointer), Target]         "continue at dst if src >= mid, as strings",
    0x6f Slicea  "slicea"  [In(Word),      In(Word),    InOut(Pointer)] "dst = dst[src:mid], sharing its elements",
    0x70 Slicela "slicela" [In(Pointer),   In(Word),    In(Pointer)]    "dst[mid:] = src",
    0x71 Slicec  "slicec"  [In(Word),      In(Word),    InOut(Pointer)] "dst = characters src to mid of dst",
    0x72 Indw    "indw"    [In(Pointer),   Out(Word),   In(Word)]       "mid = the address of src[dst], for elements the size of a word",
    0x73 Indf    "indf"    [In(Pointer),   Out(Word),   In(Word)]       "mid = the address of src[dst], for elements the size of a real",
    0x74 Indb    "indb"    [In(Pointer),   Out(Word),   In(Word)]       "mid = the address of src[dst], for elements the size of a byte",
    0x75 Negf    "negf"    [In(Real),      Unused,      Out(Real)]      "dst = -src",
    0x76 Movl    "movl"    [In(Big),       Unused,      Out(Big)]       "dst = src",
    0x77 Addl    "addl"    [In(Big),       In(Big),     Out(Big)]       "dst = mid + src",
    0x78 Subl    "subl"    [In(Big),       In(Big),     Out(Big)]       "dst = mid - src",
    0x79 Divl    "divl"    [In(Big),       In(Big),     Out(Big)]       "dst = mid / src",
    0x7a Modl    "modl"    [In(Big),       In(Big),     Out(Big)]       "dst = mid % src",
    0x7b Mull    "mull"    [In(Big),       In(Big),     Out(Big)]       "dst = mid * src",
    0x7c Andl    "andl"    [In(Big),       In(Big),     Out(Big)]       "dst = mid & src",
    0x7d Orl     "orl"     [In(Big),       In(Big),     Out(Big)]       "dst = mid | src",
    0x7e Xorl    "xorl"    [In(Big),       In(Big),     Out(Big)]       "dst = mid ^ src",
    0x7f Shll    "shll"    [In(Word),      In(Big),     Out(Big)]       "dst = mid << src",
    0x80 Shrl    "shrl"    [In(Word),      In(Big),     Out(Big)]       "dst = mid >> src",
    0x81 Bnel    "bnel"    [In(Big),       In(Big),     Target]         "continue at dst if src != mid",
    0x82 Bltl    "bltl"    [In(Big),       In(Big),     Target]         "continue at dst if src < mid",
    0x83 Blel    "blel"    [In(Big),       In(Big),     Target]         "continue at dst if src <= mid",
    0x84 Bgtl    "bgtl"    [In(Big),       In(Big),     Target]         "continue at dst if src > mid",
    0x85 Bgel    "bgel"    [In(Big),       In(Big),     Target]         "continue at dst if src >= mid",
    0x86 Beql    "beql"    [In(Big),       In(Big),     Target]         "continue at dst if src == mid",
    0x87 Cvtlf   "cvtlf"   [In(Big),       Unused,      Out(Real)]      "dst = the big src, as a real",
    0x88 Cvtfl   "cvtfl"   [In(Real),      Unused,      Out(Big)]       "dst = the real src, as a big",
    0x89 Cvtlw   "cvtlw"   [In(Big),       Unused,      Out(Word)]      "dst = the big src, as a word",
    0x8a Cvtwl   "cvtwl"   [In(Word),      Unused,      Out(Big)]       "dst = the word src, as a big",
    0x8b Cvtlc   "cvtlc"   [In(Big),       Unused,      Out(Pointer)]   "dst = the big src, as a string",
    0x8c Cvtcl   "cvtcl"   [In(Pointer),   Unused,      Out(Big)]       "dst = the string src, as a big",
    0x8d Headl   "headl"   [In(Pointer),   Unused,      Out(Big)]       "dst = the head of src",
    0x8e Consl   "consl"   [In(Big),       Unused,      InOut(Pointer)] "dst = src :: dst",
    0x8f Newcl   "newcl"   [Unused,        Optional,    Out(Pointer)]   "dst = a new channel of bigs, buffering mid",
    0x90 Casec   "casec"   [In(Pointer),   Unused,      Address]        "continue where the table of string ranges at dst says",
    0x91 Indl    "indl"    [In(Pointer),   Out(Word),   In(Word)]       "mid = the address of src[dst], for elements the size of a big",
    0x92 Movpc   "movpc"   [In(Word),      Unused,      Out(Word)]      "dst = a value that stands for instruction src",
    0x93 Tcmp    "tcmp"    [In(Pointer),   Unused,      In(Pointer)]    "raise `type check` unless src is nil or has the type of dst",
    0x94 Mnewz   "mnewz"   [In(Pointer),   In(Word),    Out(Pointer)]   "dst = a new, zeroed object of type mid of module src",
    0x95 Cvtrf   "cvtrf"   [In(ShortReal), Unused,      Out(Real)]      "dst = the 32-bit real src, as a real",
    0x96 Cvtfr   "cvtfr"   [In(Real),      Unused,      Out(ShortReal)] "dst = the real src, as a 32-bit real",
    0x97 Cvtws   "cvtws"   [In(Word),      Unused,      Out(Short)]     "dst = the word src, as a 16-bit word",
    0x98 Cvtsw   "cvtsw"   [In(Short),     Unused,      Out(Word)]      "dst = the 16-bit word src, as a word",
    0x99 Lsrw    "lsrw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid >> src, filling with zeros",
    0x9a Lsrl    "lsrl"    [In(Word),      In(Big),     Out(Big)]       "dst = mid >> src, filling with zeros",
    0x9b Eclr    "eclr"    [Unused,        Unused,      Unused]         "do nothing",
    0x9c Newz    "newz"    [Type,          Unused,      Out(Pointer)]   "dst = a new, zeroed object of type src",
    0x9d Newaz   "newaz"   [In(Word),      Type,        Out(Pointer)]   "dst = a new, zeroed array of src elements of type mid",
    0x9e Raise   "raise"   [In(Pointer),   Unused,      Unused]         "raise the string or exception src",
    0x9f Casel   "casel"   [In(Big),       Unused,      Address]        "continue where the table of big ranges at dst says",
    0xa0 Mulx    "mulx"    [In(Word),      In(Word),    Out(Word)]      "dst = mid * src in fixed point, shifted",
    0xa1 Divx    "divx"    [In(Word),      In(Word),    Out(Word)]      "dst = mid / src in fixed point, shifted",
    0xa2 Cvtxx   "cvtxx"   [In(Word),      In(Word),    Out(Word)]      "dst = src in another fixed point, shifted as mid says",
    0xa3 Mulx0   "mulx0"   [In(Word),      In(Word),    Out(Word)]      "dst = mid * src in fixed point, shifted and scaled",
    0xa4 Divx0   "divx0"   [In(Word),      In(Word),    Out(Word)]      "dst = mid / src in fixed point, shifted and scaled",
    0xa5 Cvtxx0  "cvtxx0"  [In(Word),      In(Word),    Out(Word)]      "dst = src in another fixed point, shifted and scaled as mid says",
    0xa6 Mulx1   "mulx1"   [In(Word),      In(Word),    Out(Word)]      "dst = mid * src in fixed point, shifted, scaled and rounded",
    0xa7 Divx1   "divx1"   [In(Word),      In(Word),    Out(Word)]      "dst = mid / src in fixed point, shifted, scaled and rounded",
    0xa8 Cvtxx1  "cvtxx1"  [In(Word),      In(Word),    Out(Word)]      "dst = src in another fixed point, shifted, scaled and rounded as mid says",
    0xa9 Cvtfx   "cvtfx"   [In(Real),      In(Real),    Out(Word)]      "dst = src * mid, rounded to a word",
    0xaa Cvtxf   "cvtxf"   [In(Word),      In(Real),    Out(Real)]      "dst = src * mid, as a real",
    0xab Expw    "expw"    [In(Word),      In(Word),    Out(Word)]      "dst = mid ** src",
    0xac Expl    "expl"    [In(Word),      In(Big),     Out(Big)]       "dst = mid ** src",
    0xad Expf    "expf"    [In(Word),      In(Real),    Out(Real)]      "dst = mid ** src",
    0xae SelfRef "self"    [Unused,        Unused,      Out(Pointer)]   "dst = the running module",
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_dense_and_its_names_are_distinct() {
        assert_eq!(Opcode::ALL.len(), 175);
        for (code, &op) in Opcode::ALL.iter().enumerate() {
            assert_eq!(op as usize, code);
            assert_eq!(Opcode::from_name(op.name()), Some(op));
        }
    }
}
