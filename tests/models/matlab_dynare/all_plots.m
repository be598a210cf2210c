% Every kind of plot, with the habits of real files.
t = 0:20; y = 0.8.^t; [X, Y] = meshgrid(-2:0.2:2); Z = X .* exp(-X.^2 - Y.^2);

figure('Name', 'Lines');
subplot(3, 3, 1); plot(t, y, 'r--o', t, -y, 'k', 'LineWidth', 1.5); title('\pi_t and \epsilon^{a}_{t+1}');
legend('first', '\beta = 0.9', 'Location', 'SouthEast'); axis tight; grid on
subplot(332); semilogy(t, [y; y.^2]); xlabel('$\hat{y}_t$ in \%', 'Interpreter', 'latex'); title('$\nosuch{$', 'Interpreter', 'latex')
subplot(3, 3, 3); stairs(t, y); hold on; stem(t(1:2:end), -y(1:2:end), 'filled'); yline(0.5, '--', 'half'); xline(10)
subplot(3, 3, 4); errorbar(1:4, [1 3 2 4], [0.2 0.4 0.1 0.3], 'o-'); xlim([0 5]); title('تورم و تولید')
set(gca, 'XTick', 1:4, 'XTickLabel', {'a', '\alpha', 'c_1', 'd'});
subplot(3, 3, 5); yyaxis left; plot(t, y); ylabel('left'); yyaxis right; plot(t, t.^2); ylabel('right'); legend('l', 'r')
subplot(3, 3, 6); scatter(t, y, 30, t, 'filled'); colorbar; text(8, 0.6, {'two', 'lines'});
subplot(3, 1, 3); fill([t fliplr(t)], [y + 0.2, fliplr(y - 0.2)], [0.2 0.4 0.9], 'EdgeColor', 'none', 'FaceAlpha', 0.3);
hold on; h(1) = plot(t, y, 'b'); h(2) = plot(t, y.^2); h(2).LineWidth = 3; line([5 5], ylim, 'Color', 'k', 'LineStyle', ':');
legend(h, {'mean', 'square'}, 'Location', 'eastoutside'); ax = gca; ax.XLabel.String = 'quarters';
sgtitle('Lines and points');

figure('Name', 'Areas'); tiledlayout(3, 3);
nexttile; bar([1 2; 3 -1; 2 2]); legend show
nexttile; b = bar(2001:2003, [1 2 -1; 3 -1 1; 2 2 -2], 'stacked'); b(1).FaceColor = [0.5 0.5 0.5];
nexttile; barh([3 1 2], 0.5, 'g'); yticklabels({'a', 'b', 'c'});
nexttile; area(t, [y; y]');
nexttile; hist(sin(1:200), 12);
nexttile; histogram(sin(1:200).^3, 'Normalization', 'pdf');
nexttile; contourf(X, Y, Z); axis square
nexttile; [C, c] = contour(X, Y, Z, 6); clabel(C, c);
nexttile; imagesc(Z); colormap(gca, 'gray'); colorbar

figure(7);
subplot(2, 2, 1); surf(X, Y, Z); xlabel('\phi_\pi'); ylabel('\phi_y'); zlabel('loss');
subplot(2, 2, 2); mesh(-2:0.2:2, -2:0.2:2, Z); view(30, 40);
subplot(2, 2, 3); plot3(cos(t), sin(t), t, '.-'); 
subplot(2, 2, 4); [both, a, b] = plotyy(t, y, t, t); set(get(both(2), 'YLabel'), 'String', 'second');
annotation('textbox', [0.4 0.9 0.2 0.08], 'String', 'a note'); annotation('arrow', [0.4 0.5], [0.5 0.55]);
