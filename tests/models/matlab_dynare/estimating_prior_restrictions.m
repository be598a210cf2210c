function density = estimating_prior_restrictions(M_, oo_, options_, dataset_, dataset_info)
density = -(M_.params(1) - M_.params(2))^2 - sum(oo_.dr.ghx(:)) - M_.Sigma_e(1, 1);
