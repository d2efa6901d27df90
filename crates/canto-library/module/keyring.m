# Keys, certificates and Inferno's authentication protocol, with big integers, digests and ciphers.
# Include sys.m before this file.
#
# Of the algorithms here, only SHA-2, HMAC and AES are still recommended for new work, and the
# public-key arithmetic does not take constant time. An unusable key, state or length raises an exception.
Keyring: module
{
	PATH:	con "$Keyring";

	# An integer of up to 4,194,304 bits. Values never change: every operation makes a new one.
	# Only the functions here can make one; `ref IPint` gives an object that they all refuse.
	IPint: adt
	{
		x:	int;	# unused

		# Converts an int.
		inttoip:	fn(i: int): ref IPint;
		# Returns the int nearest to i.
		iptoint:	fn(i: self ref IPint): int;
		# Reads a number in base 10, 16, 32 or 64; any other base means 16. Returns nil if str is not one.
		strtoip:	fn(str: string, base: int): ref IPint;
		# Writes i in base 10, 16, 32 or 64; any other base means 16.
		iptostr:	fn(i: self ref IPint, base: int): string;
		# The same as strtoip(str, 64).
		b64toip:	fn(str: string): ref IPint;
		# The same as iptostr(64): the big-endian bytes of i in base 64.
		iptob64:	fn(i: self ref IPint): string;
		# Like iptob64, but with no sign, and a zero byte first if the top bit is set. Keys use this form.
		iptob64z:	fn(i: self ref IPint): string;
		# Returns the number whose big-endian bytes are mag.
		bebytestoip:	fn(mag: array of byte): ref IPint;
		# Returns the magnitude of i as big-endian bytes, at least one.
		iptobebytes:	fn(i: self ref IPint): array of byte;
		# The same as bebytestoip.
		bytestoip:	fn(buf: array of byte): ref IPint;
		# The same as iptobebytes.
		iptobytes:	fn(i: self ref IPint): array of byte;

		# Returns a number from 0 to 2**maxbits - 1, from the host's secure generator. minbits is ignored.
		random:	fn(minbits, maxbits: int): ref IPint;
		# Returns an equal number.
		copy:	fn(i: self ref IPint): ref IPint;
		# Returns the number of bits in the magnitude of i; 1 for zero.
		bits:	fn(i: self ref IPint): int;
		# Returns 1 if the numbers are equal, else 0.
		eq:	fn(i1: self ref IPint, i2: ref IPint): int;
		# Returns a value below, equal to or above 0 as i1 is below, equal to or above i2.
		cmp:	fn(i1: self ref IPint, i2: ref IPint): int;

		# Returns i1 + i2.
		add:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns i1 - i2.
		sub:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns -i.
		neg:	fn(i: self ref IPint): ref IPint;
		# Returns i1 * i2.
		mul:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns the quotient, rounded towards zero, and the remainder. Raises "zero divide" if i2 is 0.
		div:	fn(i1: self ref IPint, i2: ref IPint): (ref IPint, ref IPint);
		# Returns i1 modulo i2, which is never negative if i2 is positive.
		mod:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns base to the power exp, modulo mod unless that is nil. exp must not be negative.
		expmod:	fn(base: self ref IPint, exp, mod: ref IPint): ref IPint;
		# Returns the number that gives 1 when multiplied by base, modulo mod. Raises "no inverse" if there is none.
		invert:	fn(base: self ref IPint, mod: ref IPint): ref IPint;

		# Shifts the magnitude of i left by n bits, keeping the sign.
		shl:	fn(i: self ref IPint, n: int): ref IPint;
		# Shifts the magnitude of i right by n bits, keeping the sign.
		shr:	fn(i: self ref IPint, n: int): ref IPint;
		# Returns the bitwise and of the magnitudes. Like the next three, it is meant for numbers that are not negative.
		and:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns the bitwise or of the magnitudes.
		ori:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns the bitwise exclusive or of the magnitudes.
		xor:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Flips every bit in the 32-bit words that the magnitude occupies.
		not:	fn(i1: self ref IPint): ref IPint;
	};

	# A digest in progress. It belongs to the function that made it.
	DigestState: adt
	{
		x:	int;	# unused

		# Returns a state that carries on independently from the same point.
		copy:	fn(d: self ref DigestState): ref DigestState;
	};

	# The bytes in an MD4 digest.
	MD4dlen:	con 16;
	# The bytes in an MD5 digest.
	MD5dlen:	con 16;
	# The bytes in a SHA-1 digest.
	SHA1dlen:	con 20;
	# The bytes in a SHA-224 digest.
	SHA224dlen:	con 28;
	# The bytes in a SHA-256 digest.
	SHA256dlen:	con 32;
	# The bytes in a SHA-384 digest.
	SHA384dlen:	con 48;
	# The bytes in a SHA-512 digest.
	SHA512dlen:	con 64;

	# Adds the first n bytes of buf to a SHA-256 digest, and returns its state. Pass a nil state to start,
	# and a nil digest until the last piece: the result is then stored there.
	sha256:	fn(buf: array of byte, n: int, digest: array of byte, state: ref DigestState): ref DigestState;
	# Like sha256, for SHA-224.
	sha224:	fn(buf: array of byte, n: int, digest: array of byte, state: ref DigestState): ref DigestState;
	# Like sha256, for SHA-384.
	sha384:	fn(buf: array of byte, n: int, digest: array of byte, state: ref DigestState): ref DigestState;
	# Like sha256, for SHA-512.
	sha512:	fn(buf: array of byte, n: int, digest: array of byte, state: ref DigestState): ref DigestState;
	# Like sha256, for SHA-1, in which collisions have been found.
	sha1:	fn(buf: array of byte, n: int, digest: array of byte, state: ref DigestState): ref DigestState;
	# Like sha256, for MD5, in which collisions are easy to find.
	md5:	fn(buf: array of byte, n: int, digest: array of byte, state: ref DigestState): ref DigestState;
	# Like sha256, for MD4, in which collisions are easy to find.
	md4:	fn(buf: array of byte, n: int, digest: array of byte, state: ref DigestState): ref DigestState;
	# Like sha1, but computes the HMAC of RFC 2104 under key. Pass the same key with each piece.
	hmac_sha1:	fn(data: array of byte, n: int, key: array of byte, digest: array of byte, state: ref DigestState): ref DigestState;
	# Like hmac_sha1, for MD5.
	hmac_md5:	fn(data: array of byte, n: int, key: array of byte, digest: array of byte, state: ref DigestState): ref DigestState;

	# The direction that makes a block cipher encrypt.
	Encrypt:	con 0;
	# The direction that makes a block cipher decrypt.
	Decrypt:	con 1;

	# An AES key, and the chaining value for the next block.
	AESstate: adt
	{
		x:	int;	# unused
	};
	# The bytes in an AES block.
	AESbsize:	con 16;
	# Prepares a key of 16, 24 or 32 bytes. ivec is the first chaining value: one block, or nil for zeros.
	aessetup:	fn(key: array of byte, ivec: array of byte): ref AESstate;
	# Encrypts or decrypts the first n bytes of buf in place, in CBC mode. The last block may be partial.
	aescbc:	fn(state: ref AESstate, buf: array of byte, n: int, direction: int);

	# A DES key, and the chaining value for the next block. DES keys can be found by trying them all.
	DESstate: adt
	{
		x:	int;	# unused
	};
	# The bytes in a DES block.
	DESbsize:	con 8;
	# Like aessetup, for a key of 8 bytes.
	dessetup:	fn(key: array of byte, ivec: array of byte): ref DESstate;
	# Encrypts or decrypts the first n bytes of buf in place, each block by itself. n must be whole blocks.
	desecb:	fn(state: ref DESstate, buf: array of byte, n: int, direction: int);
	# Like desecb, in CBC mode.
	descbc:	fn(state: ref DESstate, buf: array of byte, n: int, direction: int);

	# An IDEA key, and the chaining value for the next block.
	IDEAstate: adt
	{
		x:	int;	# unused
	};
	# The bytes in an IDEA block.
	IDEAbsize:	con 8;
	# Like aessetup, for a key of 16 bytes.
	ideasetup:	fn(key: array of byte, ivec: array of byte): ref IDEAstate;
	# Like desecb, for IDEA.
	ideaecb:	fn(state: ref IDEAstate, buf: array of byte, n: int, direction: int);
	# Like descbc, for IDEA.
	ideacbc:	fn(state: ref IDEAstate, buf: array of byte, n: int, direction: int);

	# A Blowfish key, and the chaining value for the next block.
	BFstate: adt
	{
		x:	int;	# unused
	};
	# The bytes in a Blowfish block.
	BFbsize:	con 8;
	# Like aessetup, for a key of 1 to 56 bytes.
	blowfishsetup:	fn(key: array of byte, ivec: array of byte): ref BFstate;
	# Like descbc, for Blowfish. The halves of a block are little-endian, unlike those of other libraries.
	blowfishcbc:	fn(state: ref BFstate, buf: array of byte, n: int, direction: int);

	# A position in an RC4 key stream. The stream has known biases.
	RC4state: adt
	{
		x:	int;	# unused
	};
	# Starts the key stream for a key of 1 to 256 bytes.
	rc4setup:	fn(seed: array of byte): ref RC4state;
	# Encrypts or decrypts the first n bytes of buf in place.
	rc4:	fn(state: ref RC4state, buf: array of byte, n: int);
	# Moves n bytes forwards in the key stream.
	rc4skip:	fn(state: ref RC4state, n: int);
	# Moves n bytes backwards in the key stream.
	rc4back:	fn(state: ref RC4state, n: int);

	# Makes a generator and a prime modulus of nbits bits for Diffie-Hellman key agreement.
	# Sizes other than 1024 need a safe prime, which takes minutes at 2048 bits.
	dhparams:	fn(nbits: int): (ref IPint, ref IPint);

	# A signature algorithm.
	SigAlg: adt
	{
		name:	string;	# "rsa", "elgamal" or "dsa"
	};

	# A public key. Its numbers are hidden, so only this module can make one.
	PK: adt
	{
		sa:	ref SigAlg;
		owner:	string;
	};

	# A secret key. Its numbers are hidden, so only this module can make one.
	SK: adt
	{
		sa:	ref SigAlg;
		owner:	string;
	};

	# A signature, which is hidden, with the facts needed to check it.
	Certificate: adt
	{
		sa:	ref SigAlg;
		ha:	string;	# the digest that was signed: "sha1", "sha", "md5" or "md4"
		signer:	string;	# the owner of the key that signed
		exp:	int;	# when it expires, in seconds since 1970; 0 for never
	};

	# Makes a key with a modulus of length bits for "rsa" or "elgamal", or of 1024 bits for "dsa".
	# Returns nil for any other name.
	genSK:	fn(algname, owner: string, length: int): ref SK;
	# Makes a new key with the algorithm, size and group of pk.
	genSKfromPK:	fn(pk: ref PK, owner: string): ref SK;
	# Returns the public key of sk.
	sktopk:	fn(sk: ref SK): ref PK;

	# Signs the data that has gone into state, with the owner of sk and the expiry time exp.
	# Returns nil unless ha names the digest that made state.
	sign:	fn(sk: ref SK, exp: int, state: ref DigestState, ha: string): ref Certificate;
	# Returns 1 if the holder of pk made cert for the data that has gone into state, else 0.
	# It does not look at the time.
	verify:	fn(pk: ref PK, cert: ref Certificate, state: ref DigestState): int;
	# Signs the number m as it is. ha is only recorded.
	signm:	fn(sk: ref SK, m: ref IPint, ha: string): ref Certificate;
	# Returns 1 if the holder of pk made cert for m with signm, else 0.
	verifym:	fn(pk: ref PK, cert: ref Certificate, m: ref IPint): int;

	# Writes a public key as lines of text.
	pktostr:	fn(pk: ref PK): string;
	# Writes a secret key as lines of text.
	sktostr:	fn(sk: ref SK): string;
	# Writes a certificate as lines of text.
	certtostr:	fn(c: ref Certificate): string;
	# Reads what pktostr wrote. Returns nil for anything else.
	strtopk:	fn(s: string): ref PK;
	# Reads what sktostr wrote. Returns nil for anything else.
	strtosk:	fn(s: string): ref SK;
	# Reads what certtostr wrote. Returns nil for anything else.
	strtocert:	fn(s: string): ref Certificate;
	# Writes a public key as attribute=value pairs.
	pktoattr:	fn(pk: ref PK): string;
	# Writes a secret key as attribute=value pairs. The names of the secret ones begin with !.
	sktoattr:	fn(sk: ref SK): string;
	# Writes a certificate as attribute=value pairs.
	certtoattr:	fn(c: ref Certificate): string;

	# All that one party needs in order to authenticate. Two parties must share spk, alpha and p.
	Authinfo: adt
	{
		mysk:	ref SK;
		mypk:	ref PK;
		cert:	ref Certificate;	# the signer's signature of mypk
		spk:	ref PK;	# the signer's public key
		alpha:	ref IPint;	# the Diffie-Hellman generator
		p:	ref IPint;	# the Diffie-Hellman modulus
	};

	# Reads a key file, such as `canto keygen` makes. Returns nil, and sets the error string, on failure.
	readauthinfo:	fn(filename: string): ref Authinfo;
	# Writes a key file, which if new only its owner may read. Returns 0, or -1 on failure.
	writeauthinfo:	fn(filename: string, info: ref Authinfo): int;
	# Proves each end of fd to the other; both ends call it. Returns the peer's name and a secret that
	# only the two know, or an error and nil. If setid is not 0, the thread's user becomes the peer,
	# or "nobody" on failure.
	auth:	fn(fd: ref Sys->FD, info: ref Authinfo, setid: int): (string, array of byte);

	# Sends the first n bytes of buf after a count, for a byte stream. Returns n, or -1 on failure.
	sendmsg:	fn(fd: ref Sys->FD, buf: array of byte, n: int): int;
	# Sends an error for getmsg to report. Returns 0, or -1 on failure.
	senderrmsg:	fn(fd: ref Sys->FD, s: string): int;
	# Receives a message of up to 4095 bytes from sendmsg. Returns nil, and sets the error string,
	# on failure or if the peer sent an error.
	getmsg:	fn(fd: ref Sys->FD): array of byte;

	# Sends the first n bytes of a, but at most 4095, on a connection that keeps writes apart, such as
	# a pipe or the ssl device. Returns one more than the bytes sent, or -1 on failure.
	putbytearray:	fn(fd: ref Sys->FD, a: array of byte, n: int): int;
	# Like putbytearray, for a string.
	putstring:	fn(fd: ref Sys->FD, s: string): int;
	# Like putstring, but the receiver gets s, cut to 63 bytes, as an error.
	puterror:	fn(fd: ref Sys->FD, s: string): int;
	# Receives what one of the three functions above sent. Returns the bytes and nil, or nil and an error.
	getbytearray:	fn(fd: ref Sys->FD): (array of byte, string);
	# Like getbytearray, for a string.
	getstring:	fn(fd: ref Sys->FD): (string, string);

	# An RSA public key, with its numbers in view.
	RSApk: adt
	{
		n:	ref IPint;	# the modulus
		ek:	ref IPint;	# the public exponent

		# Returns m to the power ek, modulo n. No padding is added.
		encrypt:	fn(k: self ref RSApk, m: ref IPint): ref IPint;
		# Returns 1 if sig is a signature of m by the holder of k, else 0.
		verify:	fn(k: self ref RSApk, sig: ref RSAsig, m: ref IPint): int;
	};

	# An RSA secret key, with its numbers in view.
	RSAsk: adt
	{
		pk:	ref RSApk;
		dk:	ref IPint;	# the secret exponent
		p:	ref IPint;	# one factor of n
		q:	ref IPint;	# the other
		kp:	ref IPint;	# dk modulo p-1
		kq:	ref IPint;	# dk modulo q-1
		c2:	ref IPint;	# the inverse of p modulo q

		# Makes a key with a modulus of nlen bits and a public exponent of about elen bits.
		# Its primes pass nrep rounds of testing; 0 means 18.
		gen:	fn(nlen: int, elen: int, nrep: int): ref RSAsk;
		# Completes a key. Returns nil, and sets the error string, if the numbers do not belong together.
		fill:	fn(n: ref IPint, e: ref IPint, d: ref IPint, p: ref IPint, q: ref IPint): ref RSAsk;
		# Returns m to the power dk, modulo n.
		decrypt:	fn(k: self ref RSAsk, m: ref IPint): ref IPint;
		# Signs the number m, which should be a digest.
		sign:	fn(k: self ref RSAsk, m: ref IPint): ref RSAsig;
	};

	# An RSA signature.
	RSAsig: adt
	{
		n:	ref IPint;
	};

	# A DSA public key, with its numbers in view.
	DSApk: adt
	{
		p:	ref IPint;	# the prime modulus
		q:	ref IPint;	# a prime that divides p-1
		alpha:	ref IPint;	# a number of order q
		key:	ref IPint;	# alpha to the power secret, modulo p

		# Returns 1 if sig is a signature of m by the holder of k, else 0.
		verify:	fn(k: self ref DSApk, sig: ref DSAsig, m: ref IPint): int;
	};

	# A DSA secret key, with its numbers in view.
	DSAsk: adt
	{
		pk:	ref DSApk;
		secret:	ref IPint;

		# Makes a key with the primes of oldpk, or with new ones if that is nil.
		gen:	fn(oldpk: ref DSApk): ref DSAsk;
		# Signs the number m, which should be a digest.
		sign:	fn(k: self ref DSAsk, m: ref IPint): ref DSAsig;
	};

	# A DSA signature.
	DSAsig: adt
	{
		r:	ref IPint;
		s:	ref IPint;
	};

	# An ElGamal public key, with its numbers in view.
	EGpk: adt
	{
		p:	ref IPint;	# the prime modulus
		alpha:	ref IPint;	# a generator
		key:	ref IPint;	# alpha to the power secret, modulo p

		# Returns 1 if sig is a signature of m by the holder of k, else 0.
		verify:	fn(k: self ref EGpk, sig: ref EGsig, m: ref IPint): int;
	};

	# An ElGamal secret key, with its numbers in view.
	EGsk: adt
	{
		pk:	ref EGpk;
		secret:	ref IPint;

		# Makes a key whose modulus is a new safe prime of nlen bits.
		gen:	fn(nlen: int, nrep: int): ref EGsk;
		# Signs the number m, which should be a digest.
		sign:	fn(k: self ref EGsk, m: ref IPint): ref EGsig;
	};

	# An ElGamal signature.
	EGsig: adt
	{
		r:	ref IPint;
		s:	ref IPint;
	};
};
