% Handles that are stale, forged, deleted twice, cleared or in use never harm the host.
[V, F] = square_mesh(12);
op = frameop.Operator(V, F);
alias = op;
delete(op);
delete(op);
assert_refused('invalidHandle', 'deleted', @() alias.eigs(2));
assert_refused('invalidHandle', 'deleted', @() eigs(frameop.Operator(), 2));

live = frameop.Operator(V, F);
for key = {uint64(0), uint64(1), intmax('uint64'), uint64([1 2]), uint64([]), 7, 'key', {1}, sparse(1), struct()}
    assert_refused('invalidHandle', 'deleted', @() frameop.internal.invoke('eigs', [], key{1}, 2, []));
    frameop.internal.invoke('destroy', [], key{1});
end
outcome = frameop.internal.gateway();
assert(outcome.identifier, 'frameop:invalidArgument');

% An error in the progress function cancels the call, and comes out as it was raised.
live.Progress = @(phase, fraction) error('frameop:mine', 'stop at %s', phase);
assert_refused('mine', 'stop at', @() live.eigs(3));
live.Progress = @(phase, fraction) live.eigs(1);
assert_refused('busy', 'in use', @() live.eigs(3));
other = frameop.Operator(V, F);
live.Progress = @(phase, fraction) assert(ischar(phase) && fraction <= 1 && other.Epsilon == 0.01);
lambda = live.eigs(3);

doomed = frameop.Operator(V, F);
doomed.Progress = @(phase, fraction) delete(doomed);
assert(doomed.eigs(3), lambda);
assert_refused('invalidHandle', 'deleted', @() doomed.eigs(3));

% A warning that is made an error still comes after the native code has returned.
warning('error', 'frameop:warning');
assert_refused('warning', '145', @() frameop.Operator([V; 5 5], F));

clear functions
live.Progress = [];
assert(live.eigs(3), lambda);
key = live.Key;
clear live
assert_refused('invalidHandle', 'deleted', @() frameop.internal.invoke('epsilon', [], key));
clear all
[V, F] = square_mesh(12);
op = frameop.Operator(V, F);
assert(op.eigs(1), 0);
global kept
kept = frameop.Operator(V, F);
