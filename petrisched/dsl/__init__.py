"""The .tpn language: parse it, expand its parameters and loops into a net, and print a net in it."""
