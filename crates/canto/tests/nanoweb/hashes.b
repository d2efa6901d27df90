implement Hashes;

# Neighbouring comments make one paragraph,
# with "sys->print" as a phrase.
#
# A second paragraph.
raw := `a raw string
# is code on every line {
`;
c := '#';	# a comment in code, with "100%"
