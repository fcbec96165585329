function test_meshes()
    % Welding, refinement, patterns and quad meshes.
    [V, F] = square_mesh(6);
    soup = {V(F', :), reshape(1:numel(F), 3, [])'};
    whole = frameop.Operator(V, F, 'Scheme', 'cubic');
    welded = frameop.Operator(soup{:}, frameop.designField(soup{:}, 'Weld', true), 'Scheme', 'cubic', 'Weld', true);
    assert_equal(welded.eigs(6), whole.eigs(6), -1e-6);
    printed = evalc('frameop.Operator(soup{:});');
    assert(contains_text(printed, 'weld'), printed);

    refinement = frameop.Refinement(V, F, 0.04);
    [W, G] = frameop.refine(V, F, 0.04);
    assert_equal({W(1:36, :), G}, {V, refinement.Triangles});
    assert(max(vecnorm(W(G, :) - W(G(:, [2 3 1]), :), 2, 2)) <= 0.04);
    assert_equal(refinement.carry(V), W, 1e-12);
    assert_equal(sum(refinement.Weights .* reshape(V(refinement.Sources, 1), [], 3), 2), W(:, 1), 1e-12);
    assert_equal(unique(refinement.Parents), (1:50)');

    field = refinement.carryField(frameop.Field.fromDirections(repmat([1 0], 36, 1)));
    for arm = 1:2
        u = frameop.pattern(W, G, 0.25, 'Field', field, 'Kind', 'stripes', 'Arm', arm);
        % Stripes along one axis are a sum of waves along the other.
        waves = cos(pi * W(:, 3 - arm) * (0:12));
        assert(norm(u - waves * (waves \ u)) < 0.3 * norm(u));
    end
    assert(~isequal(frameop.pattern(W, G, 0.25, 'Seed', 1), frameop.pattern(W, G, 0.25, 'Seed', 2)));

    [P, Q] = frameop.quadMesh(V, F, 'EdgeLength', 0.125);
    areas = polyarea(reshape(P(Q, 1), [], 4), reshape(P(Q, 2), [], 4), 2);
    assert_equal([size(Q, 1), sum(areas)], [64, 1], -0.1);
    frameop.writeMesh('quads.ply', P, Q);
    [stored, triangles] = frameop.readMesh('quads.ply');
    assert_equal({stored(:, 1:2), size(triangles, 1)}, {P, 2 * size(Q, 1)});

    V = V - 0.5;
    regions = 4 + (mean(reshape(V(F, 2), [], 3), 2) > 0.1);
    loops = {[-0.5 -0.3; 0.5 -0.3]};
    [P, Q, report] = frameop.quadMesh(V, F, 'Count', 200, 'Regions', regions, 'Loops', loops, 'Edges', [1 2], ...
                                      'Sizes', 2 + V(:, 2), 'Adaptivity', 0, 'Symmetry', 'x', ...
                                      'Guides', {[0.1 0.3; 0.3 0.3]});
    assert_equal(sortrows(P), sortrows(P .* [-1 1]));
    assert_equal(report.regions, 4 + (mean(reshape(P(Q, 2), [], 4), 2) > 0.1));
    assert_equal({regions(report.elements), unique(report.alongLoops(:, 3)), unique(report.alongEdges(:, 3))}, ...
                 {report.regions, 1, 1});
    assert(max(abs(P(report.alongLoops(:, 1:2), 2) + 0.3)) < 0.01 && isempty(report.bad));
end

function answer = contains_text(text, word)
    answer = ~isempty(strfind(text, word));
end
