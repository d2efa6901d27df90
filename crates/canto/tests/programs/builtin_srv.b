# $Srv, and the built-in modules that canto does not have.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "srv.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Anything: module {};

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	srv := load Srv Srv->PATH;
	srv->init();
	print("%s %s\n", hd srv->iph2a("127.0.0.1"), hd srv->iph2a("localhost"));
	print("%s %s %d\n", srv->ipn2p("tcp", "styx"), srv->ipn2p("udp", "53"), srv->ipn2p("tcp", "no such service") == nil);
	print("%d %d\n", len srv->ipa2h("127.0.0.1"), srv->ipa2h("no address") == nil);
	sys->pctl(Sys->FORKNS|Sys->NODEVS, nil);
	print("without devices %d %d\n", srv->iph2a("localhost") == nil, srv->ipa2h("127.0.0.1") == nil);

	for(paths := "$Draw" :: "$Tk" :: "$Prefab" :: "$Other" :: nil; paths != nil; paths = tl paths)
		print("%d %r\n", (load Anything hd paths) == nil);
}
