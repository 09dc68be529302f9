//! The functions that R calls for modules and markers.

use extendr_api::prelude::*;

extendr_module! {
    mod genes;
}
