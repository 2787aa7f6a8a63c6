# The frozen files are data. Looking for doctests in them would import them.
collect_ignore_glob = ["v*"]
