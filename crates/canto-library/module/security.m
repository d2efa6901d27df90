# Random, Auth and SSL: random bytes, and authenticated, encrypted connections.
# Include keyring.m first.

# Unpredictable numbers.
Random: module
{
	PATH: con "/dis/lib/random.dis";

	# The source: /dev/random or /dev/notquiterandom.
	ReallyRandom:	con 0;
	NotQuiteRandom:	con 1;

	# They raise an exception if the source cannot be read.
	randomint:	fn(which: int): int;
	randombuf:	fn(which, n: int): array of byte;
};

# Proves to each end of a connection who the other is. Both need certificates
# from one signer. The client then chooses how the traffic is protected: "none",
# or algorithms of the ssl device, such as "sha1/rc4_256".
Auth: module
{
	PATH: con "/dis/lib/auth.dis";

	# Returns nil, or why the module cannot work.
	init:	fn(): string;

	# Both give the file to talk on and the other party's name; or nil and the reason.
	# server accepts only the algorithms in algs (any, if that is nil), and
	# becomes that user if setid is not 0.
	client:	fn(alg: string, ai: ref Keyring->Authinfo, fd: ref Sys->FD): (ref Sys->FD, string);
	server:	fn(algs: list of string, ai: ref Keyring->Authinfo, fd: ref Sys->FD, setid: int): (ref Sys->FD, string);

	# As client, but reads the key that keyspec names if ai is nil, and returns the key too.
	auth:	fn(ai: ref Keyring->Authinfo, keyspec: string, alg: string, dfd: ref Sys->FD): (ref Sys->FD, ref Keyring->Authinfo, string);

	# The file that a keyspec such as "key=work" names, and the key in it. A plain
	# name is looked for in /usr/USER/keyring; without one, the name is "default".
	keyfile:	fn(keyspec: string): string;
	key:	fn(keyspec: string): ref Keyring->Authinfo;
};

# The ssl device, which digests and encrypts the messages on a connection.
SSL: module
{
	PATH: con "/dis/lib/ssl.dis";

	# Puts the device on top of fd. Gives an error or nil, and the new connection.
	connect:	fn(fd: ref Sys->FD): (string, ref Sys->Connection);

	# Sets each secret that is not nil. Gives an error or nil.
	secret:	fn(c: ref Sys->Connection, secretin, secretout: array of byte): string;
};

# Fetches a certificate from a signer; only an Inferno tree has the implementation.
Login: module
{
	PATH: con "/dis/lib/login.dis";

	login:	fn(id, password, dest: string): (string, ref Keyring->Authinfo);
};

# Asks the local network for an address; only an Inferno tree has the implementation.
Virgil: module
{
	PATH: con "/dis/lib/virgil.dis";

	virgil:	fn(args: list of string): string;
};
