# Digests, ciphers and public-key signatures. Include ipints.m before this file.
#
# Of the algorithms here, only SHA-2, HMAC and AES are still recommended for new work, and the
# public-key arithmetic does not take constant time. An unusable key, state or length raises an exception.
Crypt: module
{
	PATH:	con "$Crypt";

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
	dhparams:	fn(nbits: int): (ref IPints->IPint, ref IPints->IPint);

	# A public key.
	PK: adt
	{
		pick {
		RSA =>
			n:	ref IPints->IPint;	# the modulus
			ek:	ref IPints->IPint;	# the public exponent
		Elgamal =>
			p:	ref IPints->IPint;	# the prime modulus
			alpha:	ref IPints->IPint;	# a generator
			key:	ref IPints->IPint;	# alpha to the power secret, modulo p
		DSA =>
			p:	ref IPints->IPint;	# the prime modulus
			q:	ref IPints->IPint;	# a prime that divides p-1
			alpha:	ref IPints->IPint;	# a number of order q
			key:	ref IPints->IPint;	# alpha to the power secret, modulo p
		}
	};

	# A secret key, with its public key.
	SK: adt
	{
		pick {
		RSA =>
			pk:	ref PK.RSA;
			dk:	ref IPints->IPint;	# the secret exponent
			p:	ref IPints->IPint;	# one factor of n
			q:	ref IPints->IPint;	# the other
			kp:	ref IPints->IPint;	# dk modulo p-1
			kq:	ref IPints->IPint;	# dk modulo q-1
			c2:	ref IPints->IPint;	# the inverse of p modulo q
		Elgamal =>
			pk:	ref PK.Elgamal;
			secret:	ref IPints->IPint;
		DSA =>
			pk:	ref PK.DSA;
			secret:	ref IPints->IPint;
		}
	};

	# A signature.
	PKsig: adt
	{
		pick {
		RSA =>
			n:	ref IPints->IPint;
		Elgamal =>
			r:	ref IPints->IPint;
			s:	ref IPints->IPint;
		DSA =>
			r:	ref IPints->IPint;
			s:	ref IPints->IPint;
		}
	};

	# Makes a key with a modulus of length bits for "rsa" or "elgamal", or of 1024 bits for "dsa".
	# Returns nil for any other name.
	genSK:	fn(algname: string, length: int): ref SK;
	# Makes a new key with the algorithm, size and group of pk.
	genSKfromPK:	fn(pk: ref PK): ref SK;
	# Returns the public key of sk.
	sktopk:	fn(sk: ref SK): ref PK;
	# Signs the number m, which should be a digest. No padding is added.
	sign:	fn(sk: ref SK, m: ref IPints->IPint): ref PKsig;
	# Returns 1 if sig is a signature of m by the holder of pk, else 0.
	verify:	fn(pk: ref PK, sig: ref PKsig, m: ref IPints->IPint): int;

	# Makes an RSA key with a modulus of nlen bits and a public exponent of about elen bits.
	# Its primes pass nrep rounds of testing; 0 means 18.
	rsagen:	fn(nlen: int, elen: int, nrep: int): ref SK.RSA;
	# Completes an RSA key. Returns nil, and sets the error string, if the numbers do not belong together.
	rsafill:	fn(n: ref IPints->IPint, ek: ref IPints->IPint, dk: ref IPints->IPint,
			p: ref IPints->IPint, q: ref IPints->IPint): ref SK.RSA;
	# Returns m to the power ek, modulo n. No padding is added.
	rsaencrypt:	fn(k: ref PK.RSA, m: ref IPints->IPint): ref IPints->IPint;
	# Returns m to the power dk, modulo n.
	rsadecrypt:	fn(k: ref SK.RSA, m: ref IPints->IPint): ref IPints->IPint;
	# Makes an ElGamal key whose modulus is a new safe prime of nlen bits.
	eggen:	fn(nlen: int, nrep: int): ref SK.Elgamal;
	# Makes a DSA key with the primes of oldpk, or with new ones if that is nil.
	dsagen:	fn(oldpk: ref PK.DSA): ref SK.DSA;
};
