% tolerance: 1e-9
a = normcdf(0.3); b = normpdf(0.3, 1, 2); c = norminv(0.975); d = normcdf([-Inf -1 0 Inf NaN], 0.5, 2); e = norminv([0 0.1 1 2], 1, 2); f = normcdf(1, 0, -1);
a = logncdf(0.5, -0.02, 0.2); b = lognpdf([-1 0 0.5], -0.02, 0.2); c = logninv([0 0.0075], -0.02, 0.2); d = logncdf([-1 0 2]);
a = gampdf([0 1 2], 2, 3); b = gamcdf(1.5, 2, 3); c = gaminv([0.1 0.9], 2, 3); d = gampdf(1, [1 2; 3 4], 1);
a = betapdf([0 0.3 1 2], 2, 3); b = betacdf([-1 0.3 2], 2, 3); c = betainv(0.3, 2, 3);
a = chi2pdf(2, 3); b = chi2cdf([1 5], 3); c = chi2inv(0.95, [1 2 3]);
a = tpdf([0 1], 5); b = tcdf(-1.5, 7); c = tinv([0.025 0.5 1], 10); d = fpdf(1.2, 3, 8); e = fcdf(1.2, 3, 8); f = finv(0.9, 3, 8);
a = unifpdf([0 2 5], 1, 3); b = unifcdf([0 2 5], 1, 3); c = unifinv(0.25, 1, 3); d = exppdf([-1 0 1], 2); e = expcdf(1, 2); f = expinv(0.5, 2);
a = poisspdf([0 1 1.5 4], 2); b = poisscdf([0 2.5], 2); c = poissinv([0.1 0.7], 2); d = binopdf(0:4, 4, 0.3); e = binocdf([-1 2 4], 4, 0.3); f = binoinv([0.2 0.9], 4, 0.3);
a = wblpdf(1.5, 2, 3); b = wblcdf(1.5, 2, 3); c = wblinv(0.4, 2, 3); d = mvnpdf([1 0; 0 2], [0.5 0.5], [2 0.3; 0.3 1]);
a = size(rand(2, 3)); b = size(randn(3)); c = size(randi(5, [1 4])); d = sort(randperm(4)); e = size(normrnd(0, 1, 2, 5)); f = size(gamrnd([1 2 3], 2)); g = size(mvnrnd([0 0], eye(2), 7));
