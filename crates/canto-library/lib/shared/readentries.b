# The entries of an open directory, or nil after an error. The includer has loaded sys.

readentries(fd: ref Sys->FD): array of ref Sys->Dir
{
	backwards: list of ref Sys->Dir;
	for(;;){
		(n, batch) := sys->dirread(fd);
		if(n < 0)
			return nil;
		if(n == 0)
			break;
		for(i := 0; i < n; i++)
			backwards = ref batch[i] :: backwards;
	}
	entries := array[len backwards] of ref Sys->Dir;
	for(i := len entries; backwards != nil; backwards = tl backwards)
		entries[--i] = hd backwards;
	return entries;
}
