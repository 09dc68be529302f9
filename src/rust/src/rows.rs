//! The functions that R calls for the preparation of raw data and the clusters of its rows.

use extendr_api::prelude::*;

extendr_module! {
    mod rows;
}
