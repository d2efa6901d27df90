# The body of each Encoding. The includer declares:
#
#	Digits		the alphabet, of 2**Width characters
#	Width		the bits in a digit
#	Group		the text is padded with = to a multiple of this length
#	Anycase		whether dec accepts letters in the other case

include "encoding.m";

Notdigit: con -1;

values: array of int;	# of each ASCII character; made when first needed

enc(a: array of byte): string
{
	text := "";
	(bits, nbits) := (0, 0);
	for(i := 0; i < len a; i++){
		bits = bits<<8 | int a[i];
		for(nbits += 8; nbits >= Width; nbits -= Width)
			text[len text] = Digits[(bits >> (nbits - Width)) & (len Digits - 1)];
	}
	if(nbits > 0)
		text[len text] = Digits[(bits << (Width - nbits)) & (len Digits - 1)];
	while(len text % Group != 0)
		text[len text] = '=';
	return text;
}

dec(s: string): array of byte
{
	if(values == nil)
		values = digitvalues();
	a := array[(len s / 8 + 1) * Width] of byte;
	n := 0;
	(bits, nbits) := (0, 0);
	for(i := 0; i < len s; i++){
		c := s[i];
		if(c == '=' && Group > 1)
			nbits = 0;	# another text may follow the padding
		if(c >= len values || values[c] == Notdigit)
			continue;
		bits = bits<<Width | values[c];
		if((nbits += Width) >= 8){
			nbits -= 8;
			a[n++] = byte (bits >> nbits);
		}
	}
	return a[:n];
}

digitvalues(): array of int
{
	table := array[128] of {* => Notdigit};
	for(i := 0; i < len Digits; i++){
		table[Digits[i]] = i;
		if(Anycase && Digits[i] >= 'A')
			table[Digits[i] ^ ('a' - 'A')] = i;
	}
	return table;
}
