# For a module with no init: each function that makes system calls starts with needsys.

sys: Sys;

needsys()
{
	if(sys == nil)
		sys = load Sys Sys->PATH;
}
