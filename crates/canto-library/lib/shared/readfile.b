# The text of a file, or nil if it cannot be read. The includer has loaded sys.

readfile(path: string): string
{
	fd := sys->open(path, Sys->OREAD);
	if(fd == nil)
		return nil;
	buf := array[256] of byte;
	size := 0;
	while((n := sys->read(fd, buf[size:], len buf - size)) > 0){
		size += n;
		if(size == len buf){
			larger := array[2*size] of byte;
			larger[0:] = buf;
			buf = larger;
		}
	}
	return string buf[:size];
}
