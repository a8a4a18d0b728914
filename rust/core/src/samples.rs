//! Small instances for the tests.
