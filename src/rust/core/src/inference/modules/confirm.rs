//! Checks a module against the data themselves, where the search saw only their profiles.

use super::chance::is_beyond_chance;
use super::module::{Module, Rules, flip};
use super::tightness::Summed;
use crate::inference::clustered::Clustered;
use crate::job::Monitor;
use crate::numeric::kernels::add_scaled;

/// The module with exact correlations and its hub first, less the members that fall short. `None`
/// if too few are left, if it owes its tightness to one row, or if the job is cancelled.
pub fn confirm(
    data: &Clustered,
    mut module: Module,
    rules: Rules,
    freedom: f64,
    monitor: &Monitor,
) -> Option<Module> {
    let (mut sum, mut profile) = (vec![0.0; data.size()], Vec::new());
    for member in module.iter().take_while(|_| !monitor.is_cancelled()) {
        data.profile(member.variable, &mut profile);
        add_scaled(&mut sum, member.sign(), &profile);
    }
    loop {
        let (size, whole) = (module.len(), sum.clone());
        module.retain_mut(|member| {
            if monitor.is_cancelled() {
                return false;
            }
            data.profile(member.variable, &mut profile);
            let (column, sign) = (data.table.column(member.variable), member.sign());
            let (mut product, mut square) = (0.0, 0.0);
            for ((i, total), own) in data.rows().zip(&whole).zip(&profile) {
                let others = if column[i].is_nan() { 0.0 } else { total - sign * own };
                product += own * others;
                square += others * others;
            }
            member.correlation = (product / square.sqrt()).clamp(-1.0, 1.0);
            let stays = sign * member.correlation > rules.min_correlation;
            if !stays {
                add_scaled(&mut sum, -sign, &profile);
            }
            stays
        });
        if module.len() < rules.min_size {
            return None;
        }
        if module.len() == size {
            break;
        }
    }

    let tightness = Summed::without_extreme(data, &module, &sum, monitor).tightness;
    module.sort_by(|a, b| b.correlation.abs().total_cmp(&a.correlation.abs()));
    if module[0].correlation < 0.0 {
        flip(&mut module);
    }
    is_beyond_chance(tightness, module.len(), data.variables(), freedom - 1.0).then_some(module)
}
