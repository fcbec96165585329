classdef Transfer < handle
    % TRANSFER  Carry values and fields from a mesh to any points.
    %   T = frameop.Transfer(V, F, POINTS, NAME, VALUE, ...) finds the nearest point of the triangles or tetrahedra to
    %   each row of POINTS.
    %
    %   Regions       A whole number for each element, such as its material or UV island.
    %   PointRegions  With Regions, such a number for each point, which then looks only in its own region.
    %   Threads, MemoryLimit and Progress are as for frameop.Operator.
    %
    %   u = T.carry(values)          Values on vertices, elements or corners of elements, at the points.
    %   field = T.carryField(field)  A frameop.Field of the mesh, with a row for each point.
    %
    %   See also frameop.Refinement, frameop.quadMesh.

    properties (SetAccess = private)
        Elements   % For each point, the element that holds its nearest point.
        Weights    % For each point, the barycentric weights of that element's corners.
        Distances  % How far each point is from its nearest point.
    end

    properties (SetAccess = private, Hidden, Transient)
        Key           % Names the native transfer.
        ElementCount  % Of the mesh.
    end

    methods

        function t = Transfer(V, F, points, varargin)
            if nargin == 0
                % What LOAD and arrays of objects need. It has no mesh, and refuses every call.
                return
            end
            s = frameop.internal.options(frameop.internal.resources('Regions', [], 'PointRegions', []), varargin);
            t.Key = frameop.internal.newKey();
            t.ElementCount = size(F, 1);
            s.Key = t.Key;
            parts = cell(1, 3);
            [parts{:}] = frameop.internal.invoke('createTransfer', s, V, F, points, s.Regions, s.PointRegions);
            t.Elements = parts{1};
            t.Weights = parts{2};
            t.Distances = parts{3};
        end

        function delete(t)
            % DELETE  Free the native transfer now, without waiting for the last variable to be cleared.
            if ~isempty(t.Key)
                frameop.internal.gateway('free', t.Key);
            end
        end

        function u = carry(t, values, varargin)
            % CARRY  VALUES at the points. They have a row for each vertex, each element, or each corner of one element
            %   after another, as in UV(F', :). Their number tells which, and vertices win a tie, unless 'Per' is
            %   'vertex', 'element' or 'corner'.
            s = frameop.internal.options(struct('Per', 'auto'), varargin);
            if isrow(values) && ~isequal(t.ElementCount, 1)
                values = values(:);
            end
            settings = frameop.internal.resources('Key', t.Key);
            u = frameop.internal.invoke('transferValues', settings, numel(t.Elements), values, s.Per);
        end

        function field = carryField(t, field)
            % CARRYFIELD  Carry a frameop.Field of the mesh, in any form, to the points.
            parts = frameop.internal.fieldParts(field);
            parts = frameop.internal.invoke('transferField', frameop.internal.resources('Key', t.Key), parts{:});
            field = frameop.Field(parts{:});
        end

    end
end
