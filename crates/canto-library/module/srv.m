# The host's names for machines and network services.
#
# A lookup holds up no other thread. Without the network, every lookup gives nil.
Srv: module
{
	PATH:	con "$Srv";

	# Does nothing. Older programs call it first.
	init:	fn();
	# Returns the IP addresses of host, or nil if it is unknown.
	iph2a:	fn(host: string): list of string;
	# Returns the names of the machine at the IP address addr, or nil if it has none.
	ipa2h:	fn(addr: string): list of string;
	# Returns the port number of service on net ("tcp" or "udp"), or nil if it is unknown.
	ipn2p:	fn(net, service: string): string;
};
