"""A language server for .tpn: errors, completion, hover and go to definition. It needs the extra `lsp`."""
