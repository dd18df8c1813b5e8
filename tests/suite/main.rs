//! The tests that use the library and the binaries as a user would.

mod batch;
mod brute_force;
mod cards;
mod command_line;
mod common;
mod drawing;
mod formats;
mod grf_reader;
mod groups;
mod inputs;
mod library;
mod naive;
mod ordinary_files;
mod parsers;
mod published;
mod qgraf;
mod routing;
mod safety;
mod shortcuts;
mod signs;
mod stored;
mod styles;
mod sum_rules;
mod ufo;
mod ufo_rules;
