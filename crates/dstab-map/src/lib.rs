//! Paves a design space into proved cells, cut along planes.
