% Handles that are stale, forged, deleted twice, cleared or in use never harm the host.
[V, F] = square_mesh(12);
op = frameop.Operator(V, F);
alias = op;
delete(op);
delete(op);
% MATLAB refuses a deleted handle itself.
deleted = 'MATLAB:class:InvalidHandle';
if exist('OCTAVE_VERSION', 'builtin')
    deleted = 'invalidHandle';
end
assert_refused(deleted, 'deleted', @() alias.eigs(2));
assert_refused('invalidHandle', 'deleted', @() eigs(frameop.Operator(), 2));

live = frameop.Operator(V, F);
keyed = @(key) frameop.internal.resources('Key', {key});
for key = {uint64(0), uint64(1), intmax('uint64'), uint64([1 2]), uint64([]), 7, 'key', {1}, sparse(1), struct()}
    assert_refused('invalidHandle', 'deleted', @() frameop.internal.invoke('epsilon', keyed(key{1})));
    frameop.internal.gateway('free', key{1});
end
assert_refused('invalidArgument', 'own use', @() frameop.internal.gateway());

% An error in the progress function cancels the call, and comes out as it was raised.
% The counts differ, since a call that is stopped late may keep its pairs, and copying those reports nothing.
live.Progress = @(phase, fraction) error('frameop:mine', 'stop at %s', phase);
assert_refused('mine', 'stop at', @() live.eigs(5));
live.Progress = @(phase, fraction) live.eigs(1);
assert_refused('busy', 'in use', @() live.eigs(4));
other = frameop.Operator(V, F);
live.Progress = @(phase, fraction) assert(ischar(phase) && fraction <= 1 && other.Epsilon == 0.01);
lambda = live.eigs(3);

doomed = frameop.Operator(V, F);
doomed.Progress = @(phase, fraction) delete(doomed);
assert_equal(doomed.eigs(3), lambda);
assert_refused(deleted, 'deleted', @() doomed.eigs(3));

% A warning that is made an error still comes after the native code has returned, and leaves nothing behind.
before = frameop.internal.gateway('count');
warning('error', 'frameop:warning');
assert_refused('warning', '145', @() frameop.Operator([V; 5 5], F));
assert_refused('invalidArgument', 'epsilon', @() frameop.Operator(V, F, 'Epsilon', 7));
assert_refused('mine', 'stop', @() frameop.Refinement(V, F, 0.01, 'Progress', @(~, ~) error('frameop:mine', 'stop')));
assert_refused('warning', 'accuracy', @() other.adapt(3, 'Accuracy', 1e-6, 'MaxVertices', 200));
other.Progress = @(phase, fraction) assert(~strcmp(phase, 'adapting') || fraction == 0, 'frameop:mine', 'stop');
assert_refused('mine', 'stop', @() other.adapt(3, 'Accuracy', 1e-6));
assert_equal(frameop.internal.gateway('count'), before);

% Each result of ADAPT is freed with its own last variable.
other.Progress = [];
[fine, refinement] = other.adapt(2, 'Accuracy', 0.1);
assert_equal(frameop.internal.gateway('count'), before + 2);
clear refinement
assert_equal(fine.eigs(1), 0);
clear fine
assert_equal(frameop.internal.gateway('count'), before);

clear functions
live.Progress = [];
assert_equal(live.eigs(3), lambda);
key = live.Key;
clear live
assert_refused('invalidHandle', 'deleted', @() frameop.internal.invoke('epsilon', keyed(key)));
clear all
[V, F] = square_mesh(12);
op = frameop.Operator(V, F);
assert_equal(op.eigs(1), 0);
global kept
kept = frameop.Operator(V, F);
