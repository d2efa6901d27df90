# Questions to the thread that keeps the tree, as ordinary calls.

Navigator.new(c: chan of ref Navop): ref Navigator
{
	return ref Navigator(c, chan of (ref Dir, string));
}

Navigator.stat(t: self ref Navigator, q: big): (ref Dir, string)
{
	t.c <-= ref Navop.Stat(t.reply, q);
	return <-t.reply;
}

Navigator.walk(t: self ref Navigator, parentq: big, name: string): (ref Dir, string)
{
	t.c <-= ref Navop.Walk(t.reply, parentq, name);
	return <-t.reply;
}

Navigator.readdir(t: self ref Navigator, q: big, offset, count: int): array of ref Dir
{
	t.c <-= ref Navop.Readdir(t.reply, q, offset, count);
	backwards: list of ref Dir;
	while((d := (<-t.reply).t0) != nil)
		backwards = d :: backwards;
	if(backwards == nil)
		return nil;
	entries := array[len backwards] of ref Dir;
	for(i := len entries; backwards != nil; backwards = tl backwards)
		entries[--i] = hd backwards;
	if(len entries > count)
		return entries[:count];
	return entries;
}
