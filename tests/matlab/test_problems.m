function test_problems()
    % Errors, adapting, boundary conditions, loads and derivatives, against exact values.
    plate = {frameop.Field.axisAligned(), 'Epsilon', 1, 'Scheme', 'cubic'};
    [V, F] = square_mesh(21);
    op = frameop.Operator(V, F, plate{:}, 'Boundary', 'clamped');
    [X, lambda] = op.eigs(1);
    [estimate, shares] = op.eigenvalueErrors(X);
    assert(abs(lambda / 1294.934 - 1) < 5 * estimate && estimate < 0.03);
    assert_equal([size(shares), sum(shares)], [size(F, 1), 1, estimate], 1e-12);

    op.setBoundary('natural');
    for none = {[], zeros(1, 0), zeros(0, 1), ''}
        assert_refused('invalidArgument', '', @() op.setBoundary('clamped', none{1}));
    end
    assert_refused('invalidArgument', 'find()', @() op.setBoundary('clamped', V(:, 1) == 0));
    assert_refused('undetermined', '', @() op.solve(V(:, 1)));
    op.setBoundary('clamped', find(V(:, 1) == 0));
    assert_equal(op.eigs(1), 12.3624, -0.005);

    % The beam under a unit load.
    x = V(:, 1);
    u = op.solve(op.mass() * ones(size(x)));
    assert_equal(u, x.^2 .* (6 - 4 * x + x.^2) / 24, 1e-3);
    assert_equal(op.gradient(u), [x .* (3 - 3 * x + x.^2) / 6, 0 * x], 2e-3);
    H = op.hessian(u);
    assert_equal(squeeze(H(221, :, :)), [1 / 8, 0; 0, 0], 3e-3);

    op.Boundary = 'neumann';
    u = op.solve(V, 'Weights', 1 + x, 'Fixed', [1 2], 'Values', [1 2; 3 4]);
    forces = op.apply(u) + (1 + x) .* u;
    assert_equal([u(1:2, :); forces(3:end, :)], [1 2; 3 4; V(3:end, :)], 1e-6);

    angles = 2 * pi * (1:32)' / 32;
    V = [0 0; cos(angles), sin(angles)];
    F = [ones(32, 1), (2:33)', [3:33, 2]'];
    coarse = frameop.Operator(V, F, plate{:}, 'Threads', 1);
    [fine, refinement] = coarse.adapt(3, 'Accuracy', 0.003);
    assert_refused('invalidArgument', 'MaxVertices', @() coarse.adapt(3, 'MaxVertices', 0));
    delete(coarse);
    assert_equal(fine.eigs(3), [0; 8.646; 8.646], -0.0045);
    assert_equal([fine.VertexCount, fine.Threads], [numel(refinement.carry(V(:, 1))), 1]);
    assert_equal(refinement.Vertices(1:33, :), V);

    area = @(W, G) full(sum(sum(mass(frameop.Operator(W, G)))));
    [W, G] = frameop.refine(V, F, 0.08, 'Smooth', true);
    assert_equal(area(W, G), pi, 2e-3);
    graded = frameop.Refinement([0 0 0; eye(3)], 1:4, [0.1 1 1 1]);
    assert_equal(area(graded.Vertices, graded.Elements), 1 / 6, 1e-12);
    assert_equal(graded.carry([0 0 0; eye(3)]), graded.Vertices, 1e-12);
    assert(min(vecnorm(graded.Vertices(2:end, :), 2, 2)) <= 0.1);
end
