//! What `lumasim run` and the client libraries in its program tell each other.
