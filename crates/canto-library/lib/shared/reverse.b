# Lists are built backwards, since :: adds at the front, and then turned round.

reverse[T](l: list of T): list of T
{
	r: list of T;
	for(; l != nil; l = tl l)
		r = hd l :: r;
	return r;
}
