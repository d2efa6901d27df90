grep '[a-z]+->(read|write)\(.*len' ../short >matches
