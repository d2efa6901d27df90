# JSON: reading, building and writing JSON values. Include bufio.m first.
#
#	json->init(bufio);
#	(v, err) := json->readjson(bufio->sopen("{\"name\": \"Ada\"}"));
#	pick name := v.get("name") {
#	String =>	sys->print("%s\n", name.s);
#	}

JSON: module
{
	PATH: con "/dis/lib/json.dis";

	JValue: adt {
		pick {
		Object =>
			mem:	cyclic list of (string, ref JValue);
		Array =>
			a:	cyclic array of ref JValue;
		String =>
			s:	string;
		Int =>		# a number with no fraction or exponent, if it fits
			value:	big;
		Real =>
			value:	real;
		True or False or Null =>
		}

		isobject:	fn(o: self ref JValue): int;
		isarray:	fn(o: self ref JValue): int;
		isstring:	fn(o: self ref JValue): int;
		isint:	fn(o: self ref JValue): int;
		isreal:	fn(o: self ref JValue): int;
		isnumber:	fn(o: self ref JValue): int;
		istrue:	fn(o: self ref JValue): int;
		isfalse:	fn(o: self ref JValue): int;
		isnull:	fn(o: self ref JValue): int;

		# An object's member named n, or nil.
		get:	fn(a: self ref JValue, n: string): ref JValue;

		# Changes an object's member, or adds it at the front. A nil value removes it.
		set:	fn(a: self ref JValue, mem: string, value: ref JValue);

		# A copy that shares the values inside it.
		copy:	fn(o: self ref JValue): ref JValue;

		# Whether two values are the same all the way down, with members in the same order.
		eq:	fn(a: self ref JValue, b: ref JValue): int;

		# The value as JSON, with a space after each comma and colon.
		text:	fn(a: self ref JValue): string;
	};

	# Call this first, with the instance of Bufio that makes your buffers.
	init:	fn(bufio: Bufio);

	# Reads one value and leaves what follows it. Gives nil and the reason for
	# bad input, and (nil, nil) when only white space is left.
	readjson:	fn(buf: ref Bufio->Iobuf): (ref JValue, string);

	# Writes a value without spaces. Returns 0, or -1 on failure.
	writejson:	fn(buf: ref Bufio->Iobuf, val: ref JValue): int;

	# New values.
	jvobject:	fn(m: list of (string, ref JValue)): ref JValue.Object;
	jvarray:	fn(a: array of ref JValue): ref JValue.Array;
	jvstring:	fn(s: string): ref JValue.String;
	jvint:	fn(i: int): ref JValue.Int;
	jvbig:	fn(b: big): ref JValue.Int;
	jvreal:	fn(r: real): ref JValue.Real;
	jvtrue:	fn(): ref JValue.True;
	jvfalse:	fn(): ref JValue.False;
	jvnull:	fn(): ref JValue.Null;
};
