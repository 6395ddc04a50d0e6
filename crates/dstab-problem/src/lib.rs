//! The dstab problem file, read and validated.
