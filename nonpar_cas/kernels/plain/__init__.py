"""The plain route: gmpy2 integers and a few obvious lines, with no wait for a compiler."""
