//! The expression language of dstab: parsing with spans, and exact expansion.
