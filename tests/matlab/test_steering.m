function test_steering()
    % Guides for fields and patterns, and the transfer of data to any points.
    [V, F] = square_mesh(21);
    field = frameop.designField(V, F, 'Guides', {int8([0 0; 2 1]), [0.2 0.6; 0.6 0.8]}, 'AlignBoundary', false, ...
                                'Lines', true);
    assert_equal(field.Values(:, 2) ./ field.Values(:, 1), repmat(0.5, 441, 1), 1e-3);
    u = reshape(frameop.pattern(V, F, 0.33, 'Kind', 'stripes', 'Guides', {[0.5 0.2; 0.5 0.8]}), 21, 21);
    assert(max(std(u, 0, 2)) < 0.1);
    assert_refused('invalidArgument', 'braces', @() frameop.designField(V, F, 'Guides', eye(2)));
    assert_refused('invalidArgument', 'polyline 2 of the guides', ...
                   @() frameop.designField(V, F, 'Guides', {eye(2), [1 1]}));

    points = [0.31 0.42; 2 0.5];
    nearest = [0.31 0.42; 1 0.5];
    t = frameop.Transfer(V, F, points);
    assert_equal([t.carry(V), t.carry(V(F', :), 'Per', 'corner')], [nearest, nearest], 1e-12);
    assert_equal(t.carry(1:800), t.Elements);
    assert_equal([t.Distances, sum(t.Weights, 2)], [0 1; 1 1], 1e-12);
    carried = t.carryField(field);
    assert_equal(carried.Values(:, 2) ./ carried.Values(:, 1), [0.5; 0.5], 1e-3);
    within = frameop.Transfer(V, F, points, 'Regions', V(F(:, 1), 1) > 0.49, 'PointRegions', [1 0]);
    assert_equal(within.carry(V), [0.5 0.42; 0.5 0.5], 1e-12);
end
